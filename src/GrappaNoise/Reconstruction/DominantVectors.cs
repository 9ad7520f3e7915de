using System.Runtime.CompilerServices;

namespace GrappaNoise;

/// <summary>
/// Power iteration on a tile of positive semidefinite matrices, one in each lane. A matrix is its upper triangle, row by row,
/// and an entry is a tile of real parts followed by a tile of imaginary parts.
/// </summary>
internal sealed unsafe class DominantVectors(int coils, bool untilConverged, Scratch scratch)
{
    private const int Step = 2 * Simd.Tile;

    // Where there is signal, the second eigenvalue is a small fraction of the first, and a few steps leave nothing of it.
    private const int PowerSteps = 6;
    private const int MostSquarings = 48;
    private const double ConvergedImpurity = 1e-3;

    private readonly Matrix<double> vector = scratch.Matrix<double>(2 * coils, Simd.Tile), next = scratch.Matrix<double>(2 * coils, Simd.Tile);
    private readonly Matrix<double> square = scratch.Matrix<double>(1, untilConverged ? MatrixLength(coils) : 0), scales = scratch.Matrix<double>(1, Simd.Tile);

    public static int MatrixLength(int coils) => Entry(coils, coils, coils);

    public static int Entry(int row, int column, int coils) => ((row * ((2 * coils) - row - 1) / 2) + column) * Step;

    /// <summary>Two rows for each coil and a column for each lane, not normalised. The matrices are overwritten.</summary>
    public Matrix<double> Find(Matrix<double> matrices)
    {
        Inspect(matrices);
        Matrix<double> spare = square;
        for (int squaring = 0; untilConverged && squaring < MostSquarings; squaring++)
        {
            Simd.Run(new Squaring(matrices, spare, scales, coils, next));
            (matrices, spare) = (spare, matrices);
            // The square of a matrix of trace 1 has trace 1 only if its rank is 1.
            if (Inspect(matrices) > 1 - ConvergedImpurity)
                break;
        }
        for (int step = 0; step < PowerSteps; step++)
            Simd.Run(step % 2 == 0 ? new Product(matrices, vector, next, scales, coils) : new Product(matrices, next, vector, scales, coils));
        return vector;
    }

    // Starts each lane at its strongest coil, and scales it to trace 1. Returns the least trace above zero.
    private double Inspect(Matrix<double> matrices)
    {
        double least = 1;
        vector.Elements.Clear();
        for (int lane = 0; lane < Simd.Tile; lane++)
        {
            double trace = 0, largest = 0;
            int strongest = 0;
            double* diagonal = matrices.Data + lane;
            for (int coil = 0; coil < coils; diagonal += (coils - coil++) * Step)
            {
                trace += *diagonal;
                strongest = *diagonal > largest ? coil : strongest;
                largest = double.MaxNative(largest, *diagonal);
            }
            (vector[2 * strongest, lane], scales[0, lane]) = (1, trace > 1e-300 ? 1 / trace : 0);
            least = trace > 0 && trace < least ? trace : least;
        }
        return least;
    }

    /// <summary>One entry of scale · A x, for the vector x at <paramref name="x"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static WideComplex<T> RowTimes<T>(double* matrix, int row, double* x, int coils, T scale) where T : unmanaged, IWide<T>
    {
        WideComplex<T> left = default, right = default;
        double* entry = matrix + (row * Step);
        for (int column = 0; column < row; entry += (coils - ++column) * Step, x += Step)
            left = left.PlusConjugateProduct(WideComplex<T>.Load(entry, Simd.Tile), WideComplex<T>.Load(x, Simd.Tile));
        for (int column = row; column < coils; column++, entry += Step, x += Step)
            right = right.PlusProduct(WideComplex<T>.Load(entry, Simd.Tile), WideComplex<T>.Load(x, Simd.Tile));
        return (left + right).Times(scale);
    }

    private readonly struct Product(Matrix<double> matrices, Matrix<double> from, Matrix<double> to, Matrix<double> scales, int coils) : IWideKernel
    {
        [MethodImpl(MethodImplOptions.NoInlining)]
        public void Run<T>() where T : unmanaged, IWide<T>
        {
            for (int lane = 0; lane < Simd.Tile; lane += Twice<T>.Count)
                for (int row = 0; row < coils; row++)
                    RowTimes(matrices.Data + lane, row, from.Data + lane, coils, Twice<T>.Load(scales.Data + lane)).Store(to.Data + (row * Step) + lane, Simd.Tile);
        }
    }

    private readonly struct Squaring(Matrix<double> matrices, Matrix<double> squares, Matrix<double> scales, int coils, Matrix<double> spare) : IWideKernel
    {
        [MethodImpl(MethodImplOptions.NoInlining)]
        public void Run<T>() where T : unmanaged, IWide<T>
        {
            for (int lane = 0; lane < Simd.Tile; lane += Twice<T>.Count)
            {
                double* matrix = matrices.Data + lane, x = spare.Data + lane;
                var scale = Twice<T>.Load(scales.Data + lane);
                for (int column = 0; column < coils; column++)
                {
                    for (int row = 0; row < coils; row++)
                    {
                        var entry = WideComplex<Twice<T>>.Load(matrix + Entry(Math.Min(row, column), Math.Max(row, column), coils), Simd.Tile).Times(scale);
                        new WideComplex<Twice<T>>(entry.Re, entry.Im * Twice<T>.Broadcast(Math.Sign(column - row))).Store(x + (row * Step), Simd.Tile);
                    }
                    for (int row = 0; row <= column; row++)
                    {
                        WideComplex<Twice<T>> entry = RowTimes(matrix, row, x, coils, scale);
                        new WideComplex<Twice<T>>(entry.Re, row == column ? default : entry.Im).Store(squares.Data + Entry(row, column, coils) + lane, Simd.Tile);
                    }
                }
            }
        }
    }
}
