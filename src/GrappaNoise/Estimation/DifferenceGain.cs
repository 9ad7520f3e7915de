namespace GrappaNoise.Estimation;

/// <summary>
/// The noise of the differences that <see cref="KernelFit"/> forms. A difference is a sum of taps W on acquired samples,
/// so its energy is the inner product of Σ Wᴴ W with the covariance. The products are formed in the precision T.
/// </summary>
internal sealed class DifferenceGain<T>
    where T : unmanaged
{
    // The taps go in turn to this many sums, however many threads there are.
    private const int Shares = 4;

    private readonly int coils;

    // Each tap of a difference, and the number of targets that have it. A tap is 1 if it reads the target itself and
    // 0 otherwise, and then the pairs of the kernels' taps whose products it takes off, by their places in the weights.
    private readonly Dictionary<int[], int> counts = new(SequenceComparer.Instance);
    private readonly Dictionary<int, int> places = [];

    // W of each place, stacked.
    private readonly Matrix<ComplexOf<T>> weights;

    private DifferenceGain(KernelSet kernels, IEnumerable<(int[] Recipe, int Targets)> recipes, Scratch owner)
    {
        coils = kernels.SourceCoils;
        foreach ((int[] recipe, int targets) in recipes)
            Count(kernels, recipe, targets);
        weights = owner.Matrix<ComplexOf<T>>(Math.Max(places.Count, 1) * coils, coils, zeroed: false);
        foreach ((int tap, int place) in places)
        {
            Span<Complex> stored = kernels.Weights(tap).Elements;
            Span<ComplexOf<T>> turned = weights.RowRange(place * coils, coils).Elements;
            for (int row = 0; row < coils; row++)
            for (int column = 0; column < coils; column++)
                turned[(column * coils) + row] = Precision<T>.Of(stored[(row * coils) + column]);
        }
    }

    /// <summary>Σ Wᴴ W over the targets of all recipes, which are those of a <see cref="Composition"/>.</summary>
    public static CoilMatrix Of(KernelSet kernels, IEnumerable<(int[] Recipe, int Targets)> recipes)
    {
        using var scratch = new Scratch();
        var gain = new DifferenceGain<T>(kernels, recipes, scratch);
        KeyValuePair<int[], int>[] taps = [.. gain.counts];
        var sums = new CoilMatrix[Shares];
        WorkerPool.Run(Shares, own =>
            share => sums[share] = gain.Sum(taps.Where((_, number) => number % Shares == share), own)
        );
        return sums.Aggregate((total, sum) => total + sum);
    }

    private void Count(KernelSet kernels, int[] recipe, int targets)
    {
        var byOffset = Composition.Products(kernels, kernels, recipe).ToLookup(product => product.Offset);
        foreach (Int3 offset in byOffset.Select(products => products.Key).Prepend(default).Distinct())
        {
            List<int> tap = [offset == default ? 1 : 0];
            foreach ((_, int inner, int outer) in byOffset[offset])
                tap.AddRange(places.Number(outer), places.Number(inner));
            int[] key = [.. tap];
            counts[key] = counts.GetValueOrDefault(key) + targets;
        }
    }

    private CoilMatrix Sum(IEnumerable<KeyValuePair<int[], int>> taps, Scratch scratch)
    {
        Matrix<ComplexOf<T>> sum = scratch.Matrix<ComplexOf<T>>(coils, coils),
            negated = scratch.Matrix<ComplexOf<T>>(coils, coils),
            first = weights.RowRange(0, coils);
        long length = (long)coils * coils;
        foreach ((int[] tap, int targets) in taps)
        {
            Execution.Poll();
            Gemm.Term[] terms =
            [
                .. tap[1..].Chunk(2).Select(pair => new Gemm.Term(pair[0] * length, pair[1] * length)),
            ];
            Gemm.Fast.Sum(negated, first, first, terms, accumulate: false);
            for (int coil = 0; tap[0] == 1 && coil < coils; coil++)
                negated[coil, coil] = Precision<T>.Of(Precision<T>.ToComplex(negated[coil, coil]) - 1);
            Gemm.Fast.Add(sum, negated.Adjoint, negated, targets);
        }
        var entries = new Complex[length];
        Precision<T>.Widen(sum.Elements, entries);
        return CoilMatrix.Square(coils, entries);
    }
}
