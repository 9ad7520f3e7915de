using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace GrappaNoise.Compute;

/// <summary>A few long rows that have their zeros in the same places, and whose multiples are taken off other rows.</summary>
internal sealed unsafe class SparseRows<T>
    where T : unmanaged
{
    // The columns that fill the widest register.
    private const int Chunk = Simd.Tile / 2;

    private readonly Matrix<ComplexOf<T>> rows;

    // The first column of each whole chunk that is not zero.
    private readonly NativeBuffer<int> starts;
    private readonly int count;

    public SparseRows(Matrix<ComplexOf<T>> rows, Scratch owner)
    {
        (this.rows, starts) = (rows, owner.Buffer<int>(rows.Columns / Chunk, zeroed: false));
        for (int start = 0; start + Chunk <= rows.Columns; start += Chunk)
        {
            if (!IsZero(rows.ColumnRange(start, Chunk)))
                starts[count++] = start;
        }
    }

    /// <summary>target -= factors · rows</summary>
    public void TakeFrom(Matrix<ComplexOf<T>> target, Matrix<ComplexOf<T>> factors)
    {
        for (int first = 0; first < rows.Rows; first += 4)
        {
            int height = Math.Min(4, rows.Rows - first);
            Simd<T>.Run(
                new Subtraction(
                    target.ColumnRange(0, rows.Columns).Data,
                    factors.ColumnRange(first, height),
                    rows.RowRange(first, height),
                    starts.Slice(0, count)
                )
            );
        }
        int rest = rows.Columns % Chunk,
            whole = rows.Columns - rest;
        Simd<T>.Run(new RowSubtraction<T>(target.ColumnRange(whole, rest), factors, rows.ColumnRange(whole, rest), 1));
    }

    private static bool IsZero(Matrix<ComplexOf<T>> block)
    {
        for (int row = 0; row < block.Rows; row++)
        {
            if (MemoryMarshal.AsBytes(block.Row(row)).ContainsAnyExcept((byte)0))
                return false;
        }
        return true;
    }

    // Up to four rows, whose factors stay in registers.
    private readonly ref struct Subtraction(
        ComplexOf<T>* target,
        Matrix<ComplexOf<T>> factors,
        Matrix<ComplexOf<T>> rows,
        ReadOnlySpan<int> starts
    ) : IWideKernel<T>
    {
        private readonly ReadOnlySpan<int> starts = starts;

        public void Run<TWide>()
            where TWide : unmanaged, IWide<TWide, T>
        {
            if (rows.Rows > 2)
                Subtract<TWide, Count4>();
            else
                Subtract<TWide, Count2>();
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Add<TWide>(ref WideComplex<TWide, T> sums, WideComplex<TWide, T> factor, T* values)
            where TWide : unmanaged, IWide<TWide, T>
        {
            TWide interleaved = TWide.Load(values);
            TWide.Accumulate(ref sums.Re, factor.Re, interleaved);
            TWide.Accumulate(ref sums.Im, factor.Im, interleaved);
        }

        private void Subtract<TWide, TRows>()
            where TWide : unmanaged, IWide<TWide, T>
            where TRows : ICount
        {
            (ComplexOf<T> f0, ComplexOf<T> f1, ComplexOf<T> f2, ComplexOf<T> f3) = (
                Factor(0),
                Factor(1),
                Factor(2),
                Factor(3)
            );
            WideComplex<TWide, T> factor0 = new(TWide.Broadcast(f0.Re), TWide.Broadcast(f0.Im)),
                factor1 = new(TWide.Broadcast(f1.Re), TWide.Broadcast(f1.Im)),
                factor2 = new(TWide.Broadcast(f2.Re), TWide.Broadcast(f2.Im)),
                factor3 = new(TWide.Broadcast(f3.Re), TWide.Broadcast(f3.Im));
            T* row0 = Row(0),
                row1 = Row(1),
                row2 = Row(2),
                row3 = Row(3),
                changed = (T*)target;
            foreach (int start in starts)
            {
                for (nint part = 2 * (nint)start, stop = part + (2 * Chunk); part < stop; part += TWide.Count)
                {
                    // By the real and by the imaginary parts of the factors.
                    WideComplex<TWide, T> sums = factor0.Times(TWide.Load(row0 + part));
                    Add(ref sums, factor1, row1 + part);
                    if (TRows.Value > 2)
                    {
                        Add(ref sums, factor2, row2 + part);
                        Add(ref sums, factor3, row3 + part);
                    }
                    TWide left = TWide.Load(changed + part) - sums.Re;
                    TWide.MultiplySubtract(sums.Im.SwapParts(), TWide.SignsOfI, left).Store(changed + part);
                }
            }
        }

        // A row that is missing is any other, times zero.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private ComplexOf<T> Factor(int row) => row < rows.Rows ? factors.Data[row] : default;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private T* Row(int row) => (T*)(rows.Data + (row < rows.Rows ? row * rows.RowStride : 0));
    }
}
