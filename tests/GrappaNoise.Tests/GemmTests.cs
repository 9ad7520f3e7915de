using CsCheck;

namespace GrappaNoise.Tests;

public class GemmTests
{
    // The depths go beyond that at which a product is cut in two.
    private static readonly Gen<Shape> Shapes = Gen.Select(
        Gen.Int[1, 19],
        Gen.Int[1, 70],
        Gen.OneOf(Gen.Int[0, 12], Gen.Int[60, 210]),
        Gen.Enum<View>(),
        (rows, columns, depth, left) => new Shape(rows, columns, depth, left)
    );

    private static readonly Element<Complex> ComplexDouble = new(value => value, value => value, 1e-12);
    private static readonly Element<double> RealDouble = new(value => value.Real, value => value, 1e-12);
    private static readonly Element<ComplexOf<float>> ComplexSingle = new(
        Precision<float>.Of,
        Precision<float>.ToComplex,
        2e-4
    );

    public enum Product
    {
        Set,
        Add,
        Sum,
        AddedSum,
        AddWeighted,
        FastSet,
        FastAdd,
        FastSum,
    }

    private enum View
    {
        Plain,
        Transposed,
        Adjoint,
    }

    [Theory]
    [InlineData(Product.Set)]
    [InlineData(Product.Add)]
    [InlineData(Product.Sum)]
    [InlineData(Product.AddedSum)]
    [InlineData(Product.FastSet)]
    [InlineData(Product.FastAdd)]
    [InlineData(Product.FastSum)]
    public void EachTypeOfElementGivesThePlainSums(Product product)
    {
        Check(product, ComplexDouble);
        Check(product, ComplexSingle);
        Check(product, RealDouble);
    }

    [Fact]
    public void WeightedTermsGiveThePlainSums() => Check(Product.AddWeighted, ComplexDouble);

    [Fact]
    public void AnUpperTriangleIsThatOfTheWholeProduct() =>
        Seeded.Check(
            Shapes,
            (shape, random) =>
            {
                using var scratch = new Scratch();
                Matrix<Complex> a = random.NextMatrix(shape.Depth, shape.Columns, scratch),
                    b = random.NextMatrix(shape.Depth, shape.Columns, scratch),
                    c = random.NextMatrix(shape.Columns, shape.Columns, scratch);

                Gemm.Fast.SetUpper(c, a, b, 0.5);

                for (int row = 0; row < c.Rows; row++)
                for (int column = row; column < c.Columns; column++)
                {
                    Complex sum = Seeded.Sum(shape.Depth, k => Complex.Conjugate(a[k, row]) * b[k, column]);
                    Seeded.AssertNear(0.5 * sum, c[row, column], ComplexDouble.Allowed);
                }
            },
            count: 20
        );

    private static void Check<T>(Product product, Element<T> element)
        where T : unmanaged =>
        Seeded.Check(Shapes, (shape, random) => Compare(product, element, shape, random), count: 40);

    // Each matrix is a block of a larger one, so that a write beyond the result shows.
    private static void Compare<T>(Product product, Element<T> element, Shape shape, Random random)
        where T : unmanaged
    {
        const int Margin = 3;
        using var scratch = new Scratch();
        Matrix<T> Filled(int rows, int columns)
        {
            Matrix<T> matrix = scratch.Matrix<T>(rows + Margin, columns + Margin);
            foreach (ref T value in matrix.Elements)
                value = element.Of(random.NextComplex());
            return matrix;
        }
        Matrix<T> left = shape.Left switch
        {
            View.Plain => Filled(shape.Rows, shape.Depth),
            View.Transposed => Filled(shape.Depth, shape.Rows).Transposed,
            _ => Filled(shape.Depth, shape.Rows).Adjoint,
        };
        Matrix<T> right = Filled(shape.Depth, shape.Columns),
            whole = Filled(shape.Rows, shape.Columns);
        T[] before = whole.Elements.ToArray();

        bool hasTerms = product is not (Product.Set or Product.Add or Product.FastSet or Product.FastAdd);
        (int Down, int Across, double Weight)[] moves = hasTerms
            ?
            [
                .. Enumerable
                    .Range(0, random.Next(5))
                    .Select(_ =>
                        (
                            random.Next(Margin),
                            random.Next(Margin),
                            product == Product.AddWeighted ? random.NextDouble() : 1
                        )
                    ),
            ]
            : [(0, 0, -0.75)];
        Gemm.Term[] terms = Array.ConvertAll(moves, move => new Gemm.Term(
            move.Down * left.RowStride,
            move.Across,
            move.Weight
        ));
        Matrix<T> a = left.Block(0, 0, shape.Rows, shape.Depth),
            b = right.Block(0, 0, shape.Depth, shape.Columns),
            c = whole.Block(0, 0, shape.Rows, shape.Columns);
        if (product == Product.Set)
            Gemm.Set(c, a, b, moves[0].Weight);
        else if (product == Product.Add)
            Gemm.Add(c, a, b, moves[0].Weight);
        else if (product == Product.FastSet)
            Gemm.Fast.Set(c, a, b, moves[0].Weight);
        else if (product == Product.FastAdd)
            Gemm.Fast.Add(c, a, b, moves[0].Weight);
        else if (product == Product.FastSum)
            Gemm.Fast.Sum(c, a, b, terms, accumulate: false);
        else if (product == Product.AddWeighted)
            Gemm.AddWeighted(c.As<Complex>(), a.As<Complex>(), b.As<Complex>(), terms);
        else
            Gemm.Sum(c, a, b, terms, accumulate: product == Product.AddedSum);

        Complex Left(int row, int k) =>
            left.IsConjugated ? Complex.Conjugate(element.Value(left[row, k])) : element.Value(left[row, k]);
        for (int row = 0; row < whole.Rows; row++)
        for (int column = 0; column < whole.Columns; column++)
        {
            bool inside = row < shape.Rows && column < shape.Columns;
            bool isReplaced = inside && product is Product.Set or Product.Sum or Product.FastSet or Product.FastSum;
            Complex expected = isReplaced ? 0 : element.Value(before[(row * whole.Columns) + column]);
            foreach ((int down, int across, double weight) in inside ? moves : [])
                expected +=
                    weight
                    * Seeded.Sum(shape.Depth, k => Left(row + down, k) * element.Value(right[k, column + across]));
            Seeded.AssertNear(expected, element.Value(whole[row, column]), inside ? element.Allowed : 0);
        }
    }

    private sealed record Shape(int Rows, int Columns, int Depth, View Left);

    private sealed record Element<T>(Func<Complex, T> Of, Func<T, Complex> Value, double Allowed);
}
