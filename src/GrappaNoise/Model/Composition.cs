namespace GrappaNoise.Model;

/// <summary>
/// One operator after another, as one: offsets add and weights multiply. Beyond an edge that is not circular the first
/// one's outputs are zero, so positions near it get kernels of their own.
/// </summary>
internal sealed class Composition
{
    private const int Kept = -1,
        Absent = -2;

    // All kernels of a regular pattern, and few enough of an irregular one for the managed heap.
    private const int KernelsAtOnce = 256;

    private readonly Operator first,
        second;

    // A recipe is the second operator's kernel, then for each of its taps what the first one does at that source.
    private readonly Dictionary<int[], int> recipes = new(SequenceComparer.Instance);

    private Composition(Operator first, Operator second) => (this.first, this.second) = (first, second);

    /// <summary>
    /// The result reads the samples that the second one's sources are made from. It has that one's extent and edges,
    /// which the first must share wherever its kernels reach.
    /// </summary>
    public static Operator Of(Operator first, Operator second)
    {
        var composition = new Composition(first, second);
        Pattern outer = second.Pattern;
        Int3 stored = Int3.Of(axis => composition.Varies(axis) ? outer.Size[axis] : 1);
        var pattern = new Pattern(outer.Size, stored, outer.Extent, outer.Circular);
        return pattern.DisposedOnFailure(() =>
        {
            foreach (Int3 target in pattern.Distinct.Positions())
                pattern[target] = composition.CellAt(target, stored);
            return new Operator(pattern, composition.Kernels());
        });
    }

    private static (int Tap, Int3 Offset)[] Taps(KernelSet kernels, int action)
    {
        if (action < 0)
            return action == Kept ? [(kernels.KeptTap, default)] : [];
        KernelShapes shapes = kernels.Shapes;
        return
        [
            .. Enumerable
                .Range(shapes.FirstTap(action), shapes.TapCount(action))
                .Select(tap => (tap, shapes.Offsets[tap])),
        ];
    }

    /// <summary>A cell as an entry of a recipe.</summary>
    public static int Action(Cell cell) => cell.IsEmpty ? Absent : cell.Kernel;

    private bool Varies(int axis)
    {
        bool Reaches(Operator step) => step.Kernels.Shapes.Offsets.Any(offset => offset[axis] != 0);
        Pattern outer = second.Pattern;
        bool hasEdge = !outer.Circular[axis] || outer.Extent.Size[axis] < outer.Size[axis];
        bool eitherVaries = first.Pattern.StoredSize[axis] > 1 || outer.StoredSize[axis] > 1;
        return eitherVaries || (hasEdge && Reaches(first) && Reaches(second));
    }

    private Cell CellAt(Int3 target, Int3 stored)
    {
        Execution.Poll();
        Cell outer = second.Pattern[target];
        bool acquired = outer.Acquired && first.Pattern[target].Acquired;
        if (outer.IsEmpty)
            return default;
        if (outer.IsKept && first.Pattern[target].IsKept)
            return new Cell(true, -1);
        ReadOnlySpan<Int3> offsets = outer.IsKept ? [default] : second.Kernels.Shapes.OffsetsOf(outer.Kernel);
        var recipe = new int[1 + offsets.Length];
        recipe[0] = outer.Kernel;
        for (int tap = 0; tap < offsets.Length; tap++)
        {
            Int3 offset = offsets[tap];
            var step = new Int3(stored.A > 1 ? offset.A : 0, stored.B > 1 ? offset.B : 0, stored.C > 1 ? offset.C : 0);
            bool inside = second.Pattern.TryResolve(target + step, out Int3 source);
            recipe[1 + tap] = inside ? Action(first.Pattern[source]) : Absent;
        }
        return new Cell(acquired, recipes.Number(recipe));
    }

    /// <summary>The pairs of taps that a recipe multiplies, each with the sum of their offsets.</summary>
    public static IEnumerable<(Int3 Offset, int InnerTap, int OuterTap)> Products(
        KernelSet inside,
        KernelSet outside,
        int[] recipe
    )
    {
        foreach ((int index, var outer) in Taps(outside, recipe[0]).Index())
        foreach (var inner in Taps(inside, recipe[index + 1]))
            yield return (outer.Offset + inner.Offset, inner.Tap, outer.Tap);
    }

    private KernelSet Kernels()
    {
        int[][] all = [.. recipes.Keys];
        Int3[][] offsets = Array.ConvertAll(all, recipe =>
            Products(first.Kernels, second.Kernels, recipe)
                .Select(product => product.Offset)
                .Distinct()
                .Order()
                .ToArray()
        );
        var kernels = new KernelSet(KernelShapes.Of(offsets), second.Kernels.Mixing * first.Kernels.Mixing);
        return kernels.DisposedOnFailure(() =>
        {
            Multiply(all, offsets, kernels);
            return kernels;
        });
    }

    // The variants of a kernel near the edges share most of their taps, and each of those is computed once.
    private void Multiply(int[][] all, Int3[][] offsets, KernelSet kernels)
    {
        var firstWithTerms = new Dictionary<int[], int>(SequenceComparer.Instance);
        long innerLength = first.Kernels.Weights(0).Elements.Length,
            outerLength = second.Kernels.Weights(0).Elements.Length;
        foreach (int[] some in Enumerable.Range(0, all.Length).Chunk(KernelsAtOnce))
        {
            List<(int Tap, int[] Terms)> distinct = [];
            List<(int Tap, int Model)> copies = [];
            firstWithTerms.Clear();
            foreach (int kernel in some)
            foreach (
                var products in Products(first.Kernels, second.Kernels, all[kernel]).GroupBy(product => product.Offset)
            )
            {
                int tap = kernels.Shapes.FirstTap(kernel) + Array.BinarySearch(offsets[kernel], products.Key);
                int[] terms = [.. products.SelectMany(product => new[] { product.InnerTap, product.OuterTap })];
                if (firstWithTerms.TryAdd(terms, tap))
                    distinct.Add((tap, terms));
                else
                    copies.Add((tap, firstWithTerms[terms]));
            }
            WorkerPool.Run(distinct.Count, _ => item =>
                {
                    Gemm.Term[] terms =
                    [
                        .. distinct[item]
                            .Terms.Chunk(2)
                            .Select(pair => new Gemm.Term(pair[0] * innerLength, pair[1] * outerLength)),
                    ];
                    Gemm.Fast.Sum(
                        kernels.Weights(distinct[item].Tap),
                        first.Kernels.Weights(0),
                        second.Kernels.Weights(0),
                        terms,
                        accumulate: false
                    );
                });
            WorkerPool.Run(copies.Count, _ =>
                item => kernels.Weights(copies[item].Model).CopyTo(kernels.Weights(copies[item].Tap))
            );
        }
    }
}
