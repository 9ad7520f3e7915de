using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace GrappaNoise.Compute;

/// <summary>
/// A complex matrix product with three real multiplications in place of four, by Gauss's trick: of (p + iq)(x + iy),
/// the real part is p x - q y, and the imaginary part is (p + q)(x + y) - p x - q y. The arguments are those of
/// <see cref="Gemm"/>, and c is a whole number of strips wide.
/// </summary>
internal readonly unsafe ref struct GaussProduct<T>(
    Matrix<ComplexOf<T>> c,
    Matrix<ComplexOf<T>> a,
    Matrix<ComplexOf<T>> b,
    double scale,
    bool accumulate,
    ReadOnlySpan<Gemm.Term> terms
) : IWideKernel<T>
    where T : unmanaged
{
    // A row of a strip is two groups. A group is two vectors of b, and a third with the x + y of both.
    private const int Group = 3,
        RowOfStrip = 2 * Group;

    // It stays in the first-level cache.
    private const int MostBytesOfStrip = 24 << 10;
    private const int Alignment = 64;

    private readonly ReadOnlySpan<Gemm.Term> terms = terms;

    /// <summary>The columns of a strip.</summary>
    public static int StripWidth => 2 * Simd.Bits / (8 * sizeof(T));

    /// <summary>The most rows of b, over all terms.</summary>
    public static int MostDepth => MostBytesOfStrip / (RowOfStrip * Simd.Bits / 8);

    [SkipLocalsInit]
    public void Run<TWide>()
        where TWide : unmanaged, IWide<TWide, T>
    {
        byte* room = stackalloc byte[(terms.Length * b.Rows * RowOfStrip * sizeof(TWide)) + Alignment];
        var strip = (TWide*)(((nint)room + Alignment - 1) & -Alignment);

        // conj(a) b is the conjugate of a conj(b).
        TWide signs = a.IsConjugated ? TWide.SignsOfI.SwapParts() : TWide.Broadcast(Precision<T>.Of(1.0));
        TWide factors = signs * TWide.Broadcast(Precision<T>.Of(scale));
        for (int column = 0; column < c.Columns; column += 2 * TWide.Count)
        {
            Pack(column, &signs, strip);
            int row = 0;
            for (; row + 2 <= c.Rows; row += 2)
                Tile<TWide, Count2>(row, column, strip, &factors);
            if (row < c.Rows)
                Tile<TWide, Count1>(row, column, strip, &factors);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void PackGroup<TWide>(T* source, TWide signs, TWide* group)
        where TWide : unmanaged, IWide<TWide, T>
    {
        TWide first = TWide.Load(source) * signs,
            second = TWide.Load(source + TWide.Count) * signs;
        TWide sums = TWide.Interlace(first, second) + TWide.Interlace(second, first).SwapParts();
        first.Store((T*)group);
        second.Store((T*)(group + 1));
        sums.Store((T*)(group + 2));
    }

    [MethodImpl(AggressiveInlining)]
    private static void Accumulate<TWide, TRows>(
        ref TWide ofUpper,
        ref TWide ofLower,
        TWide upper,
        TWide lower,
        TWide* b
    )
        where TWide : unmanaged, IWide<TWide, T>
        where TRows : ICount
    {
        TWide right = TWide.Load((T*)b);
        TWide.Accumulate(ref ofUpper, upper, right);
        if (TRows.Value > 1)
            TWide.Accumulate(ref ofLower, lower, right);
    }

    [MethodImpl(NoInlining)]
    private void Pack<TWide>(int column, TWide* signsOfParts, TWide* strip)
        where TWide : unmanaged, IWide<TWide, T>
    {
        (TWide signs, long step) = (*signsOfParts, b.RowStride);
        foreach (ref readonly Gemm.Term term in terms)
        {
            ComplexOf<T>* right = b.Data + term.Right + column;
            for (int k = b.Rows; k > 0; k--, right += step, strip += RowOfStrip)
            {
                PackGroup((T*)right, signs, strip);
                PackGroup((T*)(right + TWide.Count), signs, strip + Group);
            }
        }
    }

    [MethodImpl(NoInlining)]
    private void Tile<TWide, TRows>(int row, int column, TWide* strip, TWide* factors)
        where TWide : unmanaged, IWide<TWide, T>
        where TRows : ICount
    {
        (nint nextRow, nint step) = ((nint)(2 * a.RowStride), (nint)(2 * a.ColumnStride));
        Sums<TWide> upperNear = default,
            upperFar = default,
            lowerNear = default,
            lowerFar = default;
        foreach (ref readonly Gemm.Term term in terms)
        {
            T* left = (T*)(a.Data + term.Left) + (row * nextRow);
            for (TWide* end = strip + (RowOfStrip * a.Columns); strip < end; strip += RowOfStrip, left += step)
            {
                TWide upper = TWide.BroadcastPair(left),
                    lower = TRows.Value > 1 ? TWide.BroadcastPair(left + nextRow) : default;
                Accumulate<TWide, TRows>(ref upperNear.First, ref lowerNear.First, upper, lower, strip);
                Accumulate<TWide, TRows>(ref upperNear.Second, ref lowerNear.Second, upper, lower, strip + 1);
                Accumulate<TWide, TRows>(ref upperFar.First, ref lowerFar.First, upper, lower, strip + Group);
                Accumulate<TWide, TRows>(ref upperFar.Second, ref lowerFar.Second, upper, lower, strip + Group + 1);
                upper += upper.SwapParts();
                lower += lower.SwapParts();
                Accumulate<TWide, TRows>(ref upperNear.OfSums, ref lowerNear.OfSums, upper, lower, strip + 2);
                Accumulate<TWide, TRows>(ref upperFar.OfSums, ref lowerFar.OfSums, upper, lower, strip + Group + 2);
            }
        }

        ComplexOf<T>* target = c.Data + (row * c.RowStride) + column;
        upperNear.Store(target, factors, accumulate);
        upperFar.Store(target + TWide.Count, factors, accumulate);
        if (TRows.Value == 1)
            return;
        lowerNear.Store(target + c.RowStride, factors, accumulate);
        lowerFar.Store(target + c.RowStride + TWide.Count, factors, accumulate);
    }

    /// <summary>One row's sums for the three vectors of a group.</summary>
    private struct Sums<TWide>
        where TWide : unmanaged, IWide<TWide, T>
    {
        public TWide First,
            Second,
            OfSums;

        [MethodImpl(AggressiveInlining)]
        public readonly void Store(ComplexOf<T>* target, TWide* factors, bool accumulate)
        {
            TWide ofReals = TWide.Interlace(First, Second.SwapParts()),
                ofImaginaries = TWide.Interlace(First.SwapParts(), Second);
            TWide real = ofReals - ofImaginaries,
                imaginary = OfSums - ofReals - ofImaginaries;
            Store((T*)target, TWide.Interlace(real, imaginary.SwapParts()), factors, accumulate);
            Store((T*)target + TWide.Count, TWide.Interlace(real.SwapParts(), imaginary), factors, accumulate);
        }

        [MethodImpl(AggressiveInlining)]
        private static void Store(T* target, TWide sum, TWide* factors, bool accumulate) =>
            (accumulate ? TWide.MultiplyAdd(sum, *factors, TWide.Load(target)) : sum * *factors).Store(target);
    }
}
