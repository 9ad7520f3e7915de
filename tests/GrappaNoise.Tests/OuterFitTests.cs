using CsCheck;

namespace GrappaNoise.Tests;

public class OuterFitTests
{
    [Fact]
    public void ItTellsTheResidualOfOtherWeights() =>
        Seeded.Check(
            Gen.Select(Gen.Int[1, 80], Gen.Int[1, 20]),
            (drawn, random) =>
            {
                (int unknowns, int coils) = drawn;
                using var scratch = new Scratch();
                Matrix<Complex> rows = random.NextMatrix(3 * (unknowns + coils), unknowns + coils, scratch),
                    others = random.NextMatrix(unknowns, coils, scratch);
                CoilMatrix LeftBy(Matrix<Complex> weights)
                {
                    CoilMatrix predicted = CoilMatrix.Of(rows.ColumnRange(0, unknowns)) * CoilMatrix.Of(weights);
                    CoilMatrix residual = CoilMatrix.Of(rows.ColumnRange(unknowns, coils)) + (-1 * predicted);
                    return residual.Adjoint * residual;
                }
                Matrix<Complex> system = scratch.Matrix<Complex>(unknowns, rows.Columns),
                    best = system.ColumnRange(unknowns, coils);
                NormalEquations.Add(system, rows);
                Assert.True(Cholesky.Solve(system));

                CoilMatrix found = new OuterFit(system.ColumnRange(0, unknowns), best, LeftBy(best)).LeftBy(others);

                foreach ((Complex expected, Complex actual) in LeftBy(others).Entries.Zip(found.Entries))
                    Seeded.AssertNear(expected, actual, 1e-9);
            },
            count: 20
        );
}
