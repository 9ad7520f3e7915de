namespace GrappaNoise.Estimation;

/// <summary>
/// How well kernels explain the acquired data. Each acquired sample beside a gap is predicted with that gap's kernel
/// from the filled k-space. The difference is linear in the noise, so its exact noise can be taken off.
/// </summary>
internal sealed class KernelFit
{
    // Those nearest to the centre hold nearly all the signal that the kernels have to restore.
    private const int MostTargets = 192;
    private const int MostDistinctRecipes = 24;

    // They share one pass over their kernel's weights.
    private const int TargetsAtOnce = 48;

    private readonly Pattern pattern;
    private readonly KernelSet kernels;
    private readonly NdArray data;

    // A recipe is a target's kernel, and what happens at each of its sources.
    private readonly Dictionary<int[], int> recipes = new(SequenceComparer.Instance);
    private readonly List<int> recipeOfTarget = [];

    // The sum of Wᴴ W over all targets, and over the taps from the acquired samples to their differences.
    private Complex[] gain = [];
    private double difference,
        signal;

    private KernelFit(Operator operation, NdArray data) =>
        (pattern, kernels, this.data) = (operation.Pattern, operation.Kernels, data);

    /// <summary>Null if there is nothing to predict, or if the kernels mix the coils.</summary>
    public static KernelFit? Measure(Operator operation, NdArray data, Int3 centre)
    {
        if (!operation.Kernels.KeepsUnchanged || operation.Kernels.Shapes.Count == 0)
            return null;
        var fit = new KernelFit(operation, data);
        (Int3 Target, int Kernel)[] targets = [.. fit.Targets(centre).Take(MostTargets)];
        if (targets.Length == 0)
            return null;
        if (data.Type.IsSingle())
            fit.Measure<float>(targets);
        else
            fit.Measure<double>(targets);
        return fit;
    }

    /// <summary>The signal that the kernels miss, over the signal there. 1 is no better than leaving zeros.</summary>
    public double Error(CoilMatrix noise)
    {
        double ofDifference = Spans.Inner(gain, noise.Entries).Real;
        double ofSamples = recipeOfTarget.Count * noise.Trace;
        // Where noise outweighs the signal, chance could make any error.
        return signal > 3 * ofSamples
            ? Math.Sqrt(Math.Max(difference - ofDifference, 0) / (signal - ofSamples))
            : double.NaN;
    }

    // In growing cubes around the centre.
    private IEnumerable<(Int3 Target, int Kernel)> Targets(Int3 centre)
    {
        // All targets of one stored cell have the same gaps around them.
        var kernelOfCell = new Dictionary<int, int?>();
        Int3 stored = pattern.StoredSize;
        int? KernelOf(Int3 target)
        {
            int cell = stored.IndexOf(Int3.Min(target, stored - Int3.One));
            if (!kernelOfCell.TryGetValue(cell, out int? kernel))
                kernelOfCell[cell] = kernel =
                    KernelBeside(target) is int beside && HasItsSources(target, beside) ? beside : null;
            return kernel;
        }

        Box done = default;
        for (int radius = 8; done != pattern.Extent; radius += 8)
        {
            var reach = new Int3(radius, radius, radius);
            var cube = new Box(
                Int3.Max(centre - reach, pattern.Extent.Start),
                Int3.Min(centre + reach, pattern.Extent.Stop)
            );
            var found = new List<(Int3 Target, int Kernel)>();
            for (int a = cube.Start.A; a < cube.Stop.A; a++)
            for (int b = cube.Start.B; b < cube.Stop.B; b++)
            {
                Execution.Poll();
                for (int c = cube.Start.C; c < cube.Stop.C; c++)
                {
                    var target = new Int3(a, b, c);
                    if (!done.Contains(target) && pattern[target].IsKept && KernelOf(target) is int kernel)
                        found.Add((target, kernel));
                }
            }
            foreach (var each in found.OrderBy(each => (each.Target - centre).LengthSquared))
                yield return each;
            done = cube;
        }
    }

    // That of the middle of the gap, which has the hardest job.
    private int? KernelBeside(Int3 target)
    {
        bool IsGap(Int3 at) => pattern.Extent.Contains(at) && pattern[at] is { Acquired: false, Kernel: >= 0 };
        for (int side = 0; side < 6; side++)
        {
            Int3 Along(int steps) => target + default(Int3).With(side / 2, side % 2 == 0 ? steps : -steps);
            int width = 0;
            while (IsGap(Along(width + 1)))
                width++;
            if (width > 0)
                return pattern[Along((width + 1) / 2)].Kernel;
        }
        return null;
    }

    // At the edge of partial Fourier, a target would lack sources that every gap has.
    private bool HasItsSources(Int3 target, int kernel)
    {
        Int3 stored = pattern.StoredSize;
        foreach (Int3 offset in kernels.Shapes.OffsetsOf(kernel))
        {
            var across = new Int3(
                stored.A > 1 ? offset.A : 0,
                stored.B > 1 ? offset.B : 0,
                stored.C > 1 ? offset.C : 0
            );
            if (!pattern.TryResolve(target + across, out Int3 source) || pattern[source].IsEmpty)
                return false;
        }
        return true;
    }

    private void Measure<T>((Int3 Target, int Kernel)[] targets)
        where T : unmanaged
    {
        Compare<T>(targets);
        int[][] distinct = [.. recipes.Keys];
        var counted = recipeOfTarget.CountBy(recipe => recipe).Select(each => (distinct[each.Key], each.Value));
        gain = DifferenceGain<T>.Of(kernels, counted).Entries;
    }

    private void Compare<T>((Int3 Target, int Kernel)[] targets)
        where T : unmanaged
    {
        using var scratch = new Scratch();
        var gaps = new List<(Int3 Target, int Kernel)>();
        var rowOfGap = new Dictionary<int, int>();
        foreach ((Int3 target, int kernel) in targets)
        {
            foreach (Int3 offset in kernels.Shapes.OffsetsOf(kernel))
            {
                bool isGap = pattern.TryResolve(target + offset, out Int3 at) && pattern[at].Kernel >= 0;
                if (isGap && rowOfGap.TryAdd(pattern.Size.IndexOf(at), gaps.Count))
                    gaps.Add((at, pattern[at].Kernel));
            }
        }
        Matrix<ComplexOf<T>> filled = Apply<T>([.. gaps], data.ReadCoils, scratch);
        void ReadFilled(Int3 at, Span<ComplexOf<T>> values)
        {
            if (rowOfGap.TryGetValue(pattern.Size.IndexOf(at), out int row))
                filled.Row(row).CopyTo(values);
            else if (pattern[at].IsKept)
                data.ReadCoils(at, values);
        }

        Matrix<ComplexOf<T>> predicted = Apply<T>(targets, ReadFilled, scratch);
        (var measured, var widened) = (new Complex[data.Coils], new Complex[data.Coils]);
        foreach ((int row, (Int3 Target, int Kernel) each) in targets.Index())
        {
            data.ReadCoils(each.Target, measured);
            Precision<T>.Widen(predicted.Row(row), widened);
            difference += Spans.SquaredDistance(widened, measured);
            signal += Spans.Energy(measured);
            AddRecipe(RecipeOf(each.Target, each.Kernel));
        }
    }

    private int[] RecipeOf(Int3 target, int kernel)
    {
        ReadOnlySpan<Int3> offsets = kernels.Shapes.OffsetsOf(kernel);
        var recipe = new int[1 + offsets.Length];
        recipe[0] = kernel;
        for (int tap = 0; tap < offsets.Length; tap++)
            recipe[1 + tap] = ActionAt(target + offsets[tap]);
        return recipe;
    }

    private void AddRecipe(int[] recipe)
    {
        // An irregular pattern has a recipe for each target. A few stand for the rest.
        bool hasOwn = recipes.Count < MostDistinctRecipes || recipes.ContainsKey(recipe);
        recipeOfTarget.Add(
            hasOwn ? recipes.Number(recipe) : recipeOfTarget[recipeOfTarget.Count % MostDistinctRecipes]
        );
    }

    private int ActionAt(Int3 position) =>
        pattern.TryResolve(position, out Int3 at) ? Composition.Action(pattern[at]) : Composition.Action(default);

    /// <summary>A row for each target. A source that is not read is zero.</summary>
    private Matrix<ComplexOf<T>> Apply<T>(
        (Int3 Target, int Kernel)[] targets,
        Action<Int3, Span<ComplexOf<T>>> read,
        Scratch owner
    )
        where T : unmanaged
    {
        int coils = data.Coils;
        Matrix<ComplexOf<T>> results = owner.Matrix<ComplexOf<T>>(targets.Length, coils);
        int[][] batches =
        [
            .. Enumerable
                .Range(0, targets.Length)
                .GroupBy(row => targets[row].Kernel)
                .SelectMany(rows => rows.Chunk(TargetsAtOnce)),
        ];
        WorkerPool.Run(batches.Length, _ => item =>
            {
                using var scratch = new Scratch();
                int[] rows = batches[item];
                Matrix<ComplexOf<T>> weights = scratch.Narrowed<T>(kernels.KernelWeights(targets[rows[0]].Kernel));
                Matrix<ComplexOf<T>> sources = scratch.Matrix<ComplexOf<T>>(rows.Length, weights.Rows),
                    products = scratch.Matrix<ComplexOf<T>>(rows.Length, coils, zeroed: false);
                ReadOnlySpan<Int3> offsets = kernels.Shapes.OffsetsOf(targets[rows[0]].Kernel);
                for (int row = 0; row < rows.Length; row++)
                for (int tap = 0; tap < offsets.Length; tap++)
                {
                    if (pattern.TryResolve(targets[rows[row]].Target + offsets[tap], out Int3 at))
                        read(at, sources.Row(row).Slice(tap * coils, coils));
                }
                Gemm.Fast.Set(products, sources, weights);
                for (int row = 0; row < rows.Length; row++)
                    products.Row(row).CopyTo(results.Row(rows[row]));
            });
        return results;
    }
}
