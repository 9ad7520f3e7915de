using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace GrappaNoise.Compute;

/// <summary>What the compiler knows of a product of <see cref="Gemm"/>.</summary>
internal interface IProductKind
{
    static virtual bool UsesWeights => false;

    static virtual bool UsesGauss => false;
}

/// <summary>
/// The kernel of <see cref="Gemm"/>. A complex row of a counts as two real rows, its real and its imaginary parts, and b
/// as interleaved reals: (p + iq) b = p b + i (q b). So one real kernel serves both types.
/// </summary>
internal readonly unsafe ref struct PlainProduct<TElement, T, TKind>(
    Matrix<TElement> c,
    Matrix<TElement> a,
    Matrix<TElement> b,
    double scale,
    bool accumulate,
    ReadOnlySpan<Gemm.Term> terms
) : IWideKernel<T>
    where TElement : unmanaged
    where T : unmanaged
    where TKind : IProductKind
{
    private readonly ReadOnlySpan<Gemm.Term> terms = terms;
    private readonly T factor = Precision<T>.Of(scale);

    private static int Parts => sizeof(TElement) / sizeof(T);

    [SkipLocalsInit]
    public void Run<TWide>()
        where TWide : unmanaged, IWide<TWide, T>
    {
        T* spare = stackalloc T[2 * Simd.Tile];
        int columns = c.Columns * Parts,
            column = 0;
        for (; column + TWide.Count < columns; column += 2 * TWide.Count)
            Strip<TwoRegisters<TWide, T>>(column, spare);
        if (column < columns)
            Strip<TWide>(column, spare);
    }

    [MethodImpl(AggressiveInlining)]
    private static void AddPair<TWide>(T* left, nint nextRow, TWide x, ref TWide first, ref TWide second)
        where TWide : unmanaged, IWide<TWide, T>
    {
        TWide.Accumulate(ref first, TWide.Broadcast(left[0]), x);
        TWide.Accumulate(ref second, TWide.Broadcast(left[nextRow]), x);
    }

    // A tile has as many rows as leave registers for the factors. Eight rows go as four and four, not six and two.
    private void Strip<TWide>(int column, T* spare)
        where TWide : unmanaged, IWide<TWide, T>
    {
        int rows = c.Rows * Parts,
            row = 0;
        bool holdsEight = sizeof(TWide) > 64;
        for (; holdsEight && row + 8 <= rows; row += 8)
            Tile<TWide, Count8>(row, column, spare);
        for (; !holdsEight && row + 6 <= rows && row + 8 != rows; row += 6)
            Tile<TWide, Count6>(row, column, spare);
        for (; row + 4 <= rows; row += 4)
            Tile<TWide, Count4>(row, column, spare);
        for (; row + 2 <= rows; row += 2)
            Tile<TWide, Count2>(row, column, spare);
        if (row < rows)
            Tile<TWide, Count1>(row, column, spare);
    }

    [MethodImpl(NoInlining)]
    private void Tile<TWide, TRows>(int row, int column, T* spare)
        where TWide : unmanaged, IWide<TWide, T>
        where TRows : ICount
    {
        nint nextRow = Parts == 2 ? 1 : (nint)a.RowStride,
            nextPair = (nint)(2 * a.RowStride);
        nint leftStep = (nint)(a.ColumnStride * Parts),
            rightStep = (nint)(b.RowStride * Parts);
        TWide s0 = default,
            s1 = default,
            s2 = default,
            s3 = default,
            s4 = default,
            s5 = default,
            s6 = default,
            s7 = default;
        foreach (ref readonly Gemm.Term term in terms)
        {
            T* left = (T*)(a.Data + term.Left) + (row * a.RowStride),
                right = (T*)(b.Data + term.Right) + column;
            TWide weight = TKind.UsesWeights ? TWide.Broadcast(Precision<T>.Of(term.Weight)) : default;
            for (int k = a.Columns; k > 0; k--, left += leftStep, right += rightStep)
            {
                TWide x = TWide.Load(right);
                if (TKind.UsesWeights)
                    x *= weight;
                TWide.Accumulate(ref s0, TWide.Broadcast(left[0]), x);
                if (TRows.Value > 1)
                    TWide.Accumulate(ref s1, TWide.Broadcast(left[nextRow]), x);
                if (TRows.Value > 2)
                    AddPair(left + nextPair, nextRow, x, ref s2, ref s3);
                if (TRows.Value > 4)
                    AddPair(left + (2 * nextPair), nextRow, x, ref s4, ref s5);
                if (TRows.Value > 6)
                    AddPair(left + (3 * nextPair), nextRow, x, ref s6, ref s7);
            }
        }

        T* target = (T*)c.Data + (row * c.RowStride) + column;
        int width = (c.Columns * Parts) - column;
        StorePair<TWide, TRows>(target, s0, s1, width, spare);
        if (TRows.Value > 2)
            StorePair<TWide, TRows>(target + (2 * c.RowStride), s2, s3, width, spare);
        if (TRows.Value > 4)
            StorePair<TWide, TRows>(target + (4 * c.RowStride), s4, s5, width, spare);
        if (TRows.Value > 6)
            StorePair<TWide, TRows>(target + (6 * c.RowStride), s6, s7, width, spare);
    }

    [MethodImpl(AggressiveInlining)]
    private void StorePair<TWide, TRows>(T* target, TWide first, TWide second, int width, T* spare)
        where TWide : unmanaged, IWide<TWide, T>
        where TRows : ICount
    {
        if (Parts == 2)
            first = a.IsConjugated
                ? TWide.MultiplySubtract(second.SwapParts(), TWide.SignsOfI, first)
                : TWide.MultiplyAdd(second.SwapParts(), TWide.SignsOfI, first);
        Store(target, first, width, spare);
        if (Parts == 1 && TRows.Value > 1)
            Store(target + c.RowStride, second, width, spare);
    }

    [MethodImpl(AggressiveInlining)]
    private void Store<TWide>(T* target, TWide sum, int width, T* spare)
        where TWide : unmanaged, IWide<TWide, T>
    {
        TWide scale = TWide.Broadcast(factor);
        sum = accumulate ? TWide.MultiplyAdd(sum, scale, TWide.Load(target)) : sum * scale;
        if (width >= TWide.Count)
        {
            sum.Store(target);
            return;
        }
        sum.Store(spare);
        for (int lane = 0; lane < width; lane++)
            target[lane] = spare[lane];
    }
}
