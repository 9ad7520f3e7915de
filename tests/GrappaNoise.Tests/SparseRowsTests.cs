using CsCheck;

namespace GrappaNoise.Tests;

public class SparseRowsTests
{
    [Fact]
    public void MultiplesOfTheRowsAreTakenOffAndNothingBeyondThemChanges() =>
        Seeded.Check(Gen.Select(Gen.Int[1, 10], Gen.Int[1, 90]), (drawn, random) =>
        {
            Compare<double>(drawn.Item1, drawn.Item2, random, allowed: 1e-14);
            Compare<float>(drawn.Item1, drawn.Item2, random, allowed: 1e-5);
        });

    private static void Compare<T>(int count, int length, Random random, double allowed)
        where T : unmanaged
    {
        const int Margin = 20;
        using var scratch = new Scratch();
        Matrix<Complex> rows = random.NextMatrix(count, length, scratch),
            factors = random.NextMatrix(1, count, scratch);
        int firstZero = random.Next(length);
        rows.ColumnRange(firstZero, random.Next(length - firstZero)).Clear();
        rows.RowRange(0, 1).Clear();
        Matrix<ComplexOf<T>> target = scratch.Narrowed<T>(random.NextMatrix(1, length + Margin, scratch));
        Complex[] before = [.. target.Elements.ToArray().Select(Precision<T>.ToComplex)];

        new SparseRows<T>(scratch.Narrowed<T>(rows), scratch).TakeFrom(
            target.ColumnRange(0, length),
            scratch.Narrowed<T>(factors)
        );

        for (int column = 0; column < before.Length; column++)
        {
            Complex taken = column < length ? Seeded.Sum(count, row => factors[0, row] * rows[row, column]) : 0;
            Seeded.AssertNear(before[column] - taken, Precision<T>.ToComplex(target[0, column]), allowed);
        }
    }
}
