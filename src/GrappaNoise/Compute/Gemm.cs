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
        where TKind : IProductKind
    {
        bool shapesFit = a.Rows == c.Rows && a.Columns == b.Rows && b.Columns == c.Columns;
        if (!shapesFit || b.ColumnStride != 1 || c.ColumnStride != 1 || b.IsConjugated)
            throw new InvalidOperationException("The matrices of a product do not fit.");

        if (IsSingle<TElement>())
            Multiply<TElement, float, TKind>(c, a, b, terms, scale, accumulate);
        else
            Multiply<TElement, double, TKind>(c, a, b, terms, scale, accumulate);
    }

    private static bool IsSingle<TElement>() =>
        typeof(TElement) == typeof(ComplexOf<float>) || typeof(TElement) == typeof(float);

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
        where TKind : IProductKind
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
                    new PlainProduct<TElement, T, TKind>(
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

    private readonly struct Weighted : IProductKind
    {
        public static bool UsesWeights => true;
    }

    private readonly struct Plain : IProductKind;

    /// <summary>
    /// The same products, of which large complex ones save a quarter of their multiplications. Their real and imaginary
    /// parts then share one rounding error, and a column's bits depend on its place. So aᴴ a is not exactly Hermitian,
    /// and the identity changes the last bits.
    /// </summary>
    public readonly struct Fast : IProductKind
    {
        static bool IProductKind.UsesGauss => true;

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

        /// <summary>c = scale aᴴ b for a complex square, of which it may leave out what lies below the diagonal.</summary>
        public static void SetUpper<TElement>(Matrix<TElement> c, Matrix<TElement> a, Matrix<TElement> b, double scale)
            where TElement : unmanaged
        {
            int strip = IsSingle<TElement>() ? GaussProduct<float>.StripWidth : GaussProduct<double>.StripWidth;
            for (int first = 0; first < c.Columns; first += strip)
            {
                int stop = Math.Min(first + strip, c.Columns);
                Matrix<TElement> left = a.ColumnRange(0, stop).Adjoint;
                Set(c.Block(0, first, stop, stop - first), left, b.ColumnRange(first, stop - first), scale);
            }
        }
    }
}
