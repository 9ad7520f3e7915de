using CsCheck;

namespace GrappaNoise.Tests;

public class SampleRunsTests
{
    private const int Length = 64;

    private static readonly Gen<(int Axis, int Spacing, int Width, int Sides)> Cases = Gen.Select(
        Gen.Int[1, 2],
        Gen.Int[1, 2],
        Gen.Int[1, 3],
        Gen.Int[1, 20]
    );

    [Fact]
    public void TheSharedSumsAreThoseOfTheRows() =>
        Seeded.Check(
            Cases,
            (drawn, random) =>
            {
                using var scratch = new Scratch();
                var size = new Int3(1, Length, Length);
                Int3 spacing = Int3.One.With(drawn.Axis, drawn.Spacing);
                var bounds = new Box(default, size);
                bool IsAcquired(Int3 at) => bounds.Contains(at) && at[drawn.Axis] % drawn.Spacing == 0;
                var fit = new FitSize(MostUnknowns: 20 * drawn.Width, LeastRows: Length * Length);
                Stencil stencil = Stencil.Find(IsAcquired, bounds, spacing, drawn.Width, null, fit)!;
                SampleRuns runs = SampleRuns.Find(stencil, size)!;
                Assert.Equal(stencil.Offsets.Order(), runs.Offsets.Order());

                Matrix<Complex> samples = random.NextMatrix((int)size.Volume, drawn.Width, scratch);
                int columns = (runs.Offsets.Length * drawn.Width) + drawn.Sides;
                Matrix<Complex> rows = random.NextMatrix(stencil.Positions.Length, columns, scratch);
                foreach ((int row, Int3 position) in stencil.Positions.Index())
                foreach ((int tap, Int3 offset) in runs.Offsets.Index())
                    samples.Row(size.IndexOf(position + offset)).CopyTo(rows.Row(row)[(tap * drawn.Width)..]);
                Matrix<Complex> expected = scratch.Matrix<Complex>(columns, columns),
                    products = scratch.Matrix<Complex>(columns, columns);
                Gemm.Set(expected, rows.Adjoint, rows);

                runs.WriteProducts(products, rows.As<ComplexOf<double>>(), drawn.Width);

                for (int row = 0; row < columns; row++)
                for (int column = row; column < columns; column++)
                    Seeded.AssertNear(expected[row, column], products[row, column], 1e-10);
            },
            count: 8
        );

    [Fact]
    public void SamplesThatAreSpreadOutHaveNoRuns()
    {
        var bounds = new Box(default, new Int3(1, Length, Length));
        Stencil stencil = Stencil.Find(bounds.Contains, bounds, Int3.One, 1, null, new FitSize(20, 400))!;

        Assert.Null(SampleRuns.Find(stencil, bounds.Size));
    }
}
