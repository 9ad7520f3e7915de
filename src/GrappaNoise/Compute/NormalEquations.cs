namespace GrappaNoise.Compute;

/// <summary>
/// The least-squares problem A X = B as the rows [Aᴴ A | Aᴴ B], of whose left part only the upper triangle counts.
/// </summary>
internal static class NormalEquations
{
    // A longer sum in single precision loses digits that a small residual needs. The errors of many sums average out.
    private const int ShortSum = 16,
        LongSum = 128,
        LeastLongSums = 4;

    // All strips read the same rows, so those are taken in blocks that fit the second-level cache.
    private const int ElementsInBlock = 1 << 16;

    private static int StripWidth => GaussProduct<float>.StripWidth;

    /// <summary>Adds equations, given as rows [A | B].</summary>
    public static void Add(Matrix<Complex> system, Matrix<Complex> equations) =>
        WorkerPool.Run(StripCount(system), _ => number =>
            {
                (int first, int width, int height) = Strip(system, number);
                Matrix<Complex> left = equations.ColumnRange(0, height).Adjoint;
                Gemm.Fast.Add(system.Block(0, first, height, width), left, equations.ColumnRange(first, width));
            });

    /// <summary>Adds equations whose products are formed in single precision, and totalled in double.</summary>
    public static void Add(Matrix<Complex> system, Matrix<ComplexOf<float>> equations)
    {
        int rowsInSum = equations.Rows < LeastLongSums * LongSum ? ShortSum : LongSum;
        int rowsInBlock = Math.Max(ElementsInBlock / (equations.Columns * rowsInSum), 1) * rowsInSum;
        for (int first = 0; first < equations.Rows; first += rowsInBlock)
            AddBlock(system, equations.RowRange(first, Math.Min(rowsInBlock, equations.Rows - first)), rowsInSum);
    }

    /// <summary>Leaves X in place of Aᴴ B. The Tikhonov term is a fraction of the mean diagonal entry.</summary>
    public static bool Solve(Matrix<Complex> system, double regularization)
    {
        double trace = 0;
        for (int i = 0; i < system.Rows; i++)
            trace += system[i, i].Real;
        for (int i = 0; i < system.Rows; i++)
            system[i, i] += regularization * trace / system.Rows;
        return Cholesky.Solve(system);
    }

    private static void AddBlock(Matrix<Complex> system, Matrix<ComplexOf<float>> equations, int rowsInSum) =>
        WorkerPool.Run(StripCount(system), scratch =>
        {
            var room = scratch.Matrix<ComplexOf<float>>(system.Rows, StripWidth, zeroed: false);
            return number =>
            {
                (int first, int width, int height) = Strip(system, number);
                Matrix<Complex> strip = system.Block(0, first, height, width);
                Matrix<ComplexOf<float>> partial = room.Block(0, 0, height, width);
                for (int top = 0; top < equations.Rows; top += rowsInSum)
                {
                    var rows = equations.RowRange(top, Math.Min(rowsInSum, equations.Rows - top));
                    Gemm.Fast.Set(partial, rows.ColumnRange(0, height).Adjoint, rows.ColumnRange(first, width));
                    Simd<double>.Run(new WidenedAddition(strip.As<double>(), partial.As<float>()));
                }
            };
        });

    private static int StripCount(Matrix<Complex> system) => (system.Columns + StripWidth - 1) / StripWidth;

    // A strip of columns ends at the diagonal, which saves the lower triangle. The tallest come first.
    private static (int First, int Width, int Height) Strip(Matrix<Complex> system, int number)
    {
        int stop = system.Columns - (number * StripWidth),
            first = Math.Max(stop - StripWidth, 0);
        return (first, stop - first, Math.Min(stop, system.Rows));
    }

    private readonly unsafe struct WidenedAddition(Matrix<double> sums, Matrix<float> terms) : IWideKernel<double>
    {
        public void Run<TWide>()
            where TWide : unmanaged, IWide<TWide, double>
        {
            int whole = sums.Columns / TWide.Count * TWide.Count;
            for (int row = 0; row < sums.Rows; row++)
            {
                double* sum = sums.Data + (row * sums.RowStride);
                float* term = terms.Data + (row * terms.RowStride);
                for (int column = 0; column < whole; column += TWide.Count)
                    (TWide.Load(sum + column) + TWide.LoadSingles(term + column)).Store(sum + column);
                for (int column = whole; column < sums.Columns; column++)
                    sum[column] += term[column];
            }
        }
    }
}
