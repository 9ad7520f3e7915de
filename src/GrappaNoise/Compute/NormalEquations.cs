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

    /// <summary>The columns that are summed at a time, counted from the last.</summary>
    public static int StripWidth => GaussProduct<float>.StripWidth;

    /// <summary>Adds equations, given as rows [A | B].</summary>
    public static void Add(Matrix<Complex> system, Matrix<Complex> equations) =>
        Add(system, equations.As<ComplexOf<double>>());

    /// <summary>
    /// Adds equations whose products are formed in the precision T, and totalled in double. The columns before
    /// <paramref name="firstColumn"/> stay as they are.
    /// </summary>
    public static void Add<T>(
        Matrix<Complex> system,
        Matrix<ComplexOf<T>> equations,
        int firstColumn = 0,
        double scale = 1
    )
        where T : unmanaged
    {
        var strips = new Strips(system, firstColumn);
        if (typeof(T) == typeof(double))
        {
            AddExactly(strips, equations.As<Complex>(), scale);
            return;
        }
        int rowsInSum = equations.Rows < LeastLongSums * LongSum ? ShortSum : LongSum;
        int rowsInBlock = Math.Max(ElementsInBlock / (equations.Columns * rowsInSum), 1) * rowsInSum;
        for (int first = 0; first < equations.Rows; first += rowsInBlock)
        {
            Matrix<ComplexOf<T>> block = equations.RowRange(first, Math.Min(rowsInBlock, equations.Rows - first));
            AddInSingle(strips, block.As<ComplexOf<float>>(), scale, rowsInSum);
        }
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

    private static void AddExactly(Strips strips, Matrix<Complex> equations, double scale) =>
        WorkerPool.Run(strips.Count, _ => number =>
            {
                (int first, Matrix<Complex> strip) = strips[number];
                Matrix<Complex> left = equations.ColumnRange(0, strip.Rows).Adjoint;
                Gemm.Fast.Add(strip, left, equations.ColumnRange(first, strip.Columns), scale);
            });

    private static void AddInSingle(Strips strips, Matrix<ComplexOf<float>> equations, double scale, int rowsInSum) =>
        WorkerPool.Run(strips.Count, scratch =>
        {
            var room = scratch.Matrix<ComplexOf<float>>(equations.Columns, StripWidth, zeroed: false);
            return number =>
            {
                (int first, Matrix<Complex> strip) = strips[number];
                Matrix<ComplexOf<float>> partial = room.Block(0, 0, strip.Rows, strip.Columns);
                for (int top = 0; top < equations.Rows; top += rowsInSum)
                {
                    var rows = equations.RowRange(top, Math.Min(rowsInSum, equations.Rows - top));
                    var left = rows.ColumnRange(0, strip.Rows).Adjoint;
                    Gemm.Fast.Set(partial, left, rows.ColumnRange(first, strip.Columns), scale);
                    Simd<double>.Run(new WidenedAddition(strip.As<double>(), partial.As<float>()));
                }
            };
        });

    /// <summary>Strips of columns that end at the diagonal, which saves the lower triangle. The tallest come first.</summary>
    private readonly struct Strips(Matrix<Complex> system, int firstColumn)
    {
        public int Count => (system.Columns - firstColumn + StripWidth - 1) / StripWidth;

        public (int First, Matrix<Complex> Strip) this[int number]
        {
            get
            {
                int stop = system.Columns - (number * StripWidth),
                    first = Math.Max(stop - StripWidth, firstColumn);
                return (first, system.Block(0, first, Math.Min(stop, system.Rows), stop - first));
            }
        }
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
