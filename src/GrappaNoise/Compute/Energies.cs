using System.Runtime.CompilerServices;

namespace GrappaNoise.Compute;

/// <summary>Sums of |x|². The squares are taken in double precision, and so stay in range.</summary>
internal static unsafe class Energies
{
    /// <summary>The sum over all positions, for each coil.</summary>
    public static double[] OfCoils<T>(CoilData<T> data)
        where T : unmanaged
    {
        using var scratch = new Scratch();
        int parts = 2 * data.Coils;
        Matrix<double> sums = scratch.Matrix<double>(data.Ranges, parts, zeroed: false);
        WorkerPool.Run(data.Ranges, _ => item =>
            {
                // Backwards, which leaves the first positions in the cache for whatever comes next.
                int range = data.Ranges - 1 - item;
                (int first, int count) = data.Range(range);
                DownColumns(data.Rows(first, count).As<T>(), sums.RowRange(range, 1));
            });
        var energies = new double[data.Coils];
        for (int range = 0; range < sums.Rows; range++)
        for (int part = 0; part < parts; part++)
            energies[part / 2] += sums[range, part];
        return energies;
    }

    /// <summary>Writes the sum of squares of each column.</summary>
    public static void DownColumns<T>(Matrix<T> values, Matrix<double> sums)
        where T : unmanaged => Simd<double>.Run(new ColumnSums<T>(values, sums.Data));

    /// <summary>Writes the sum of squares of each row.</summary>
    public static void AlongRows<T>(Matrix<T> values, Span<double> sums)
        where T : unmanaged => Simd<double>.Run(new RowSums<T>(values, sums));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TWide Load<TWide, T>(T* values)
        where TWide : unmanaged, IWide<TWide, double>
        where T : unmanaged =>
        typeof(T) == typeof(float) ? TWide.LoadSingles((float*)values) : TWide.Load((double*)values);

    private readonly struct ColumnSums<T>(Matrix<T> values, double* sums) : IWideKernel<double>
        where T : unmanaged
    {
        public void Run<TWide>()
            where TWide : unmanaged, IWide<TWide, double>
        {
            int whole = values.Columns / TWide.Count * TWide.Count;
            new Span<double>(sums, values.Columns).Clear();
            for (int row = 0; row < values.Rows; row++)
            {
                T* first = values.Data + (row * values.RowStride);
                for (int column = 0; column < whole; column += TWide.Count)
                {
                    TWide x = Load<TWide, T>(first + column);
                    TWide.MultiplyAdd(x, x, TWide.Load(sums + column)).Store(sums + column);
                }
                for (int column = whole; column < values.Columns; column++)
                    sums[column] += Precision<T>.ToDouble(first[column]) * Precision<T>.ToDouble(first[column]);
            }
        }
    }

    private readonly ref struct RowSums<T>(Matrix<T> values, Span<double> sums) : IWideKernel<double>
        where T : unmanaged
    {
        private readonly Span<double> sums = sums;

        public void Run<TWide>()
            where TWide : unmanaged, IWide<TWide, double>
        {
            int whole = values.Columns / TWide.Count * TWide.Count;
            for (int row = 0; row < values.Rows; row++)
            {
                T* first = values.Data + (row * values.RowStride);
                TWide squares = default;
                for (int column = 0; column < whole; column += TWide.Count)
                {
                    TWide x = Load<TWide, T>(first + column);
                    TWide.Accumulate(ref squares, x, x);
                }
                double sum = squares.Sum();
                for (int column = whole; column < values.Columns; column++)
                    sum += Precision<T>.ToDouble(first[column]) * Precision<T>.ToDouble(first[column]);
                sums[row] = sum;
            }
        }
    }
}
