using static GrappaNoise.Toolbox.ToolboxArguments;

namespace GrappaNoise.Toolbox;

/// <summary>NoiseGRAPPA_KSpace and NoiseGRAPPA_XSpace. The image is k2x(k, 1), and both axes are circular.</summary>
internal sealed class ToolboxNoise
{
    private readonly Grid grid;
    private readonly NoiseModel noise;
    private readonly ToolboxKernels entries;
    private readonly NdArray walsh;
    private readonly int size,
        outputs;
    private readonly bool singleGamma;

    public ToolboxNoise(
        NdArray gamma,
        NdArray c,
        NdArray kernel,
        NdArray coilCount,
        NdArray weights,
        NdArray walsh,
        NdArray size,
        NdArray outputs
    )
    {
        int coils = Scalar(coilCount, "L", 1, Limits.Coils);
        (this.size, this.outputs, this.walsh) = (
            Scalar(size, "Size", 1, Limits.AxisLength),
            Scalar(outputs, "nargout", 0, 3),
            walsh
        );
        GridAxis axis = ToolboxRegions.Axis(this.size);
        grid = new Grid([GridAxis.Single, axis, axis], 2, coils, Math.Pow(this.size, -4));
        grid.CoilImages(walsh, "Walsh");
        noise = NoiseModel.Read(coils, gamma, c, "Gamma", "C");
        (entries, singleGamma) = (new ToolboxKernels(kernel, coils, weights), gamma.Type.IsSingle());
    }

    public NdArray[] Exact(
        NdArray acqLines,
        NdArray mssLines,
        NdArray sourceLines,
        NdArray sourceCounts,
        NdArray mssKnl
    )
    {
        int[] missing = Lines(mssLines, "mssLines", size),
            sources = Lines(sourceLines, "LnsKnl", size);
        int[] counts = sourceCounts.AsVector("LnsKnl").Integers("LnsKnl", 0, int.MaxValue),
            chosen = mssKnl.AsVector("mssKnl").Integers("mssKnl", 0, entries.Count);
        if (
            counts.Length != missing.Length
            || chosen.Length != missing.Length
            || counts.Sum(count => (long)count) != sources.Length
        )
            throw new InputException(
                $"LnsKnl has {counts.Length} entries and mssKnl {chosen.Length}, but each needs one for each of "
                    + $"the {missing.Length} mssLines."
            );

        using var pattern = new Pattern(
            grid.Size,
            new Int3(1, size, 1),
            new Box(default, grid.Size),
            [false, true, true]
        );
        int[] acquired = Lines(acqLines, "acqLines", size);
        if (acquired.Length == 0 || HasRepeats([.. acquired, .. missing]))
            throw new InputException(
                "acqLines must list at least one line, and no line may appear twice in acqLines and mssLines together."
            );
        foreach (int line in acquired)
            pattern[new Int3(0, line, 0)] = new Cell(true, -1);

        var numbers = new Dictionary<int[], int>(SequenceComparer.Instance);

        // The entry of N, and the offsets of its source lines.
        var key = new int[1 + entries.Lines];
        for (int i = 0, first = 0; i < missing.Length; first += counts[i++])
        {
            if (chosen[i] == 0)
                continue;
            ReadOnlySpan<int> lines = sources.AsSpan(first, counts[i]);
            if (lines.Length != entries.Lines)
                throw new InputException(
                    $"LnsKnl{{{i + 1}}} lists {lines.Length} source lines, but kernel has {entries.Lines}."
                );
            key[0] = chosen[i] - 1;
            for (int source = 0; source < lines.Length; source++)
            {
                if (!pattern[new Int3(0, lines[source], 0)].Acquired)
                    throw new InputException(
                        $"LnsKnl{{{i + 1}}} fills line {missing[i] + 1} from line {lines[source] + 1}, which was not "
                            + "acquired (it is not in acqLines)."
                    );
                key[1 + source] = grid.Axes[1].Reduce(lines[source] - missing[i]);
            }
            pattern[new Int3(0, missing[i], 0)] = new Cell(false, numbers.Number([.. key]));
        }
        using KernelSet kernels = entries.Build([.. numbers.Keys.Select(key => new[] { (key[0], key[1..]) })]);
        return Evaluate(kernels, new SourceGroups(grid, pattern, kernels.Shapes).All(), singleCoils: false);
    }

    public NdArray[] ImageSpace(NdArray patterns, NdArray lines, NdArray acsLines)
    {
        int[] acquired = AscendingLines(lines, "Lines", size),
            calibration = Lines(acsLines, "LinesACS", size);
        int[][] offsets = entries.Offsets(patterns);
        if (entries.Lines < 2 && offsets.Length > 0)
            throw new InputException("kernel needs at least two source lines: their distance is the acceleration.");
        var spacings = Enumerable
            .Range(0, offsets.Length)
            .GroupBy(entry => offsets[entry][1] - offsets[entry][0])
            .ToArray();
        foreach (var spacing in spacings.Where(spacing => spacing.Count() < spacing.Key - 1))
            throw new InputException(
                $"N has {spacing.Count()} kernels for the spacing {spacing.Key}, which needs {spacing.Key - 1}."
            );
        using KernelSet kernels = entries.Build(
            [
                .. spacings.Select(spacing =>
                    spacing.Take(spacing.Key - 1).Select(entry => (entry, offsets[entry])).ToArray()
                ),
            ],
            keep: true
        );

        IAxisSources single = new AxisSources(GridAxis.Single, [0]),
            readout = ToolboxRegions.Sources(size, [.. Enumerable.Range(0, size)]);
        var groups = new List<SourceGroup>
        {
            new([new Feed(kernels.KeptTap, default)], [single, ToolboxRegions.Sources(size, calibration), readout]),
        };
        for (int kernel = 0; kernel < spacings.Length; kernel++)
        {
            Feed[] feeds =
            [
                .. Enumerable
                    .Range(kernels.Shapes.FirstTap(kernel), kernels.Shapes.TapCount(kernel))
                    .Select(tap => new Feed(tap, -kernels.Shapes.Offsets[tap])),
            ];
            groups.Add(
                new SourceGroup(
                    feeds,
                    [single, ToolboxRegions.OfSpacing(size, acquired, spacings[kernel].Key), readout]
                )
            );
        }
        return Evaluate(kernels, groups, singleGamma);
    }

    private bool HasRepeats(int[] lines)
    {
        var isListed = new bool[size];
        foreach (int line in lines)
            isListed[line] = true;
        return isListed.AsSpan().Count(true) < lines.Length;
    }

    // A variance map holds the variances of the real and the imaginary part as one complex number. The classes are the
    // toolbox's.
    private NdArray[] Evaluate(KernelSet kernels, IEnumerable<SourceGroup> groups, bool singleCoils)
    {
        bool single = singleCoils || walsh.Type.IsSingle();
        using var field = new NoiseField(grid, kernels, noise, [groups], null, 0);
        var owner = new Scratch();
        return owner.DisposedOnFailure<NdArray[]>(() =>
        {
            NdArray map = owner.Adopt(
                NdArray.Uninitialised(ElementTypes.Floating(single, true), [size, size], columnMajor: true)
            );
            NdArray? cross = outputs > 1 ? owner.Array(ElementTypes.Floating(single, false), size, size) : null;
            NoiseMaps.Combined(field, walsh, new Maps { Variances = map, CovRealImag = cross }, "Walsh");
            NdArray? coils =
                outputs > 2 ? owner.Array(ElementTypes.Floating(singleCoils, true), size, size, grid.Coils) : null;
            NoiseMaps.OfCoils(field, new Maps { Variances = coils });
            return [.. new[] { map, cross, coils }.OfType<NdArray>()];
        });
    }
}
