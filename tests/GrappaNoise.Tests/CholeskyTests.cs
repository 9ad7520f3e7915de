using CsCheck;

namespace GrappaNoise.Tests;

public class CholeskyTests
{
    // The large systems are cut in two, once or twice.
    private static readonly Gen<(int Size, int Sides)> Sizes = Gen.Select(
        Gen.Frequency((5, Gen.Int[1, 30]), (1, Gen.Int[90, 210])),
        Gen.Frequency((3, Gen.Int[1, 9]), (1, Gen.Int[30, 70]))
    );

    [Fact]
    public void TheSolutionIsFoundFromTheUpperTriangleAlone() =>
        Seeded.Check(
            Sizes,
            (drawn, random) =>
            {
                (int size, int sides) = drawn;
                using var scratch = new Scratch();
                Matrix<Complex> solution = random.NextMatrix(size, sides, scratch),
                    system = PositiveDefinite(size, sides, random, scratch);
                for (int row = 0; row < size; row++)
                {
                    for (int side = 0; side < sides; side++)
                        system[row, size + side] = Seeded.Sum(size, k => system[row, k] * solution[k, side]);
                    system.Row(row)[..row].Fill(Complex.NaN);
                }

                Assert.True(Cholesky.Solve(system));

                for (int row = 0; row < size; row++)
                for (int side = 0; side < sides; side++)
                    Seeded.AssertNear(solution[row, side], system[row, size + side], 1e-12);
            },
            count: 50
        );

    [Theory]
    [InlineData(-1)]
    [InlineData(0)]
    [InlineData(double.NaN)]
    public void ADiagonalThatIsNotPositiveIsRefusedAnywhere(double value) =>
        Seeded.Check(
            Sizes,
            (drawn, random) =>
            {
                using var scratch = new Scratch();
                Matrix<Complex> system = PositiveDefinite(drawn.Size, drawn.Sides, random, scratch);
                int spoiled = random.Next(drawn.Size);
                system[spoiled, spoiled] = value;
                Assert.False(Cholesky.Solve(system));
            },
            count: 20
        );

    // Hermitian, with a diagonal that outweighs the rest of its row.
    private static Matrix<Complex> PositiveDefinite(int size, int sides, Random random, Scratch owner)
    {
        Matrix<Complex> system = random.NextMatrix(size, size + sides, owner);
        for (int row = 0; row < size; row++)
        {
            system[row, row] = 1.5 * size;
            for (int column = 0; column < row; column++)
                system[row, column] = Complex.Conjugate(system[column, row]);
        }
        return system;
    }
}
