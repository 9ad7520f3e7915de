using System.Runtime.CompilerServices;

namespace GrappaNoise.Compute;

/// <summary>
/// Real and complex matrix products, in either precision. The left factor may be any view; the other two have
/// contiguous rows.
/// </summary>
internal static unsafe class Gemm
{
    // Keeps a strip of the right factor in the first-level cache.
    private const int MostDepth = 192;
    private const int WorkBetweenPolls = 1 << 20;

    // A smaller product does not repay the preparation that Gauss's trick needs.
    private const int LeastRowsForGauss = 8,
        LeastDepthForGauss = 8;

    /// <summary>c = scale a b</summary>
    public static void Set<TElement>(Matrix<TElement> c, Matrix<TElement> a, Matrix<TElement> b, double scale = 1)
        where TElement : unmanaged => Multiply<TElement, Plain>(c, a, b, [default], scale, accumulate: false);

    /// <summary>c += scale a b</summary>
    public static void Add<TElement>(Matrix<TElement> c, Matrix<TElement> a, Matrix<TElement> b, double scale = 1)
        where TElement : unmanaged => Multiply<TElement, Plain>(c, a, b, [default], scale, accumulate: true);

    /// <summary>
    /// c = Σ a b, or c += Σ a b, where each term moves a and b on in their memory. The sums stay in registers
    /// meanwhile, which makes small products as fast as large ones.
    /// </summary>
    public static void Sum<TElement>(
        Matrix<TElement> c,
        Matrix<TElement> a,
        Matrix<TElement> b,
        ReadOnlySpan<Term> terms,
        bool accumulate
    )
        where TElement : unmanaged => Multiply<TElement, Plain>(c, a, b, terms, 1, accumulate);

    /// <summary>c += Σ weight a b, with terms as in <see cref="Sum"/>.</summary>
    public static void AddWeighted(Matrix<Complex> c, Matrix<Complex> a, Matrix<Complex> b, ReadOnlySpan<Term> terms) =>
        Multiply<Complex, Weighted>(c, a, b, terms, 1, accumulate: true);

    private static void Multiply<TElement, TKind>(
        Matrix<TElement> c,
        Matrix<TElement> a,
        Matrix<TElement> b,
        ReadOnlySpan<Term> terms,
        double scale,
        bool accumulate
    )
        where TElement : unmanaged
        where TKind : IKind
    {
        bool shapesFit = a.Rows == c.Rows && a.Columns == b.Rows && b.Columns == c.Columns;
        if (!shapesFit || b.ColumnStride != 1 || c.ColumnStride != 1 || b.IsConjugated)
            throw new InvalidOperationException("The matrices of a product do not fit.");

        if (typeof(TElement) == typeof(ComplexOf<float>) || typeof(TElement) == typeof(float))
            Multiply<TElement, float, TKind>(c, a, b, terms, scale, accumulate);
        else
            Multiply<TElement, double, TKind>(c, a, b, terms, scale, accumulate);
    }

    // Gauss's trick takes whole strips of columns, and the plain kernel the rest.
    private static void Multiply<TElement, T, TKind>(
        Matrix<TElement> c,
        Matrix<TElement> a,
        Matrix<TElement> b,
        ReadOnlySpan<Term> terms,
        double scale,
        bool accumulate
    )
        where TElement : unmanaged
        where T : unmanaged
        where TKind : IKind
    {
        bool mayUseGauss = TKind.UsesGauss && sizeof(TElement) > sizeof(T);
        bool isLarge = c.Rows >= LeastRowsForGauss && (long)a.Columns * terms.Length >= LeastDepthForGauss;
        int rest = mayUseGauss && isLarge ? c.Columns % GaussProduct<T>.StripWidth : c.Columns,
            inStrips = c.Columns - rest;
        int mostDepth = inStrips > 0 ? GaussProduct<T>.MostDepth : MostDepth;
        int termsAtOnce = Math.Max(mostDepth / Math.Max(a.Columns, 1), 1);
        for (int first = 0; first < terms.Length || first == 0; first += termsAtOnce)
        for (int start = 0; start < a.Columns || start == 0; start += mostDepth)
        {
            ReadOnlySpan<Term> some = terms.Slice(first, Math.Min(termsAtOnce, terms.Length - first));
            int depth = Math.Min(mostDepth, a.Columns - start);
            Matrix<TElement> left = a.ColumnRange(start, depth),
                right = b.RowRange(start, depth);
            if (inStrips > 0)
                Simd<T>.Run(
                    new GaussProduct<T>(
                        c.ColumnRange(0, inStrips).As<ComplexOf<T>>(),
                        left.As<ComplexOf<T>>(),
                        right.As<ComplexOf<T>>(),
                        scale,
                        accumulate,
                        some
                    )
                );
            if (rest > 0)
                Simd<T>.Run(
                    new Product<TElement, T, TKind>(
                        c.ColumnRange(inStrips, rest),
                        left,
                        right.ColumnRange(inStrips, rest),
                        scale,
                        accumulate,
                        some
                    )
                );
            accumulate = true;
            if ((long)c.Rows * c.Columns * depth * some.Length > WorkBetweenPolls)
                Execution.Poll();
        }
    }

    /// <summary>The offsets of two factors, in elements, and the weight of their product.</summary>
    public readonly record struct Term(long Left, long Right, double Weight = 1);

    private interface IKind
    {
        static virtual bool UsesWeights => false;

        static virtual bool UsesGauss => false;
    }

    private readonly struct Weighted : IKind
    {
        public static bool UsesWeights => true;
    }

    private readonly struct Plain : IKind;

    /// <summary>
    /// The same products, of which large complex ones save a quarter of their multiplications. Their real and imaginary
    /// parts then share one rounding error, and a column's bits depend on its place. So aᴴ a is not exactly Hermitian,
    /// and the identity changes the last bits.
    /// </summary>
    public readonly struct Fast : IKind
    {
        static bool IKind.UsesGauss => true;

        public static void Set<TElement>(Matrix<TElement> c, Matrix<TElement> a, Matrix<TElement> b, double scale = 1)
            where TElement : unmanaged => Multiply<TElement, Fast>(c, a, b, [default], scale, accumulate: false);

        public static void Add<TElement>(Matrix<TElement> c, Matrix<TElement> a, Matrix<TElement> b, double scale = 1)
            where TElement : unmanaged => Multiply<TElement, Fast>(c, a, b, [default], scale, accumulate: true);

        public static void Sum<TElement>(
            Matrix<TElement> c,
            Matrix<TElement> a,
            Matrix<TElement> b,
            ReadOnlySpan<Term> terms,
            bool accumulate
        )
            where TElement : unmanaged => Multiply<TElement, Fast>(c, a, b, terms, 1, accumulate);
    }

    /// <summary>
    /// A complex row of a counts as two real rows, its real and its imaginary parts, and b as interleaved reals:
    /// (p + iq) b = p b + i (q b). So one real kernel serves both types.
    /// </summary>
    private readonly ref struct Product<TElement, T, TKind>(
        Matrix<TElement> c,
        Matrix<TElement> a,
        Matrix<TElement> b,
        double scale,
        bool accumulate,
        ReadOnlySpan<Term> terms
    ) : IWideKernel<T>
        where TElement : unmanaged
        where T : unmanaged
        where TKind : IKind
    {
        private readonly ReadOnlySpan<Term> terms = terms;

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

        [MethodImpl(MethodImplOptions.NoInlining)]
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
            foreach (ref readonly Term term in terms)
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

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void AddPair<TWide>(T* left, nint nextRow, TWide x, ref TWide first, ref TWide second)
            where TWide : unmanaged, IWide<TWide, T>
        {
            TWide.Accumulate(ref first, TWide.Broadcast(left[0]), x);
            TWide.Accumulate(ref second, TWide.Broadcast(left[nextRow]), x);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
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

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Store<TWide>(T* target, TWide sum, int width, T* spare)
            where TWide : unmanaged, IWide<TWide, T>
        {
            TWide factor = TWide.Broadcast(Precision<T>.Of(scale));
            sum = accumulate ? TWide.MultiplyAdd(sum, factor, TWide.Load(target)) : sum * factor;
            sum.Store(width >= TWide.Count ? target : spare);
            for (int lane = 0; width < TWide.Count && lane < width; lane++)
                target[lane] = spare[lane];
        }
    }
}
