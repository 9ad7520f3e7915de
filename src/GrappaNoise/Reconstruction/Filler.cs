using System.Runtime.InteropServices;

namespace GrappaNoise.Reconstruction;

/// <summary>
/// One thread's way through a pattern, line by line along its last long axis. Targets that share a kernel and lie at
/// equal steps make a run, and a run is one matrix product. Weights are those of all taps, stacked as in a
/// <see cref="KernelSet"/>.
/// </summary>
internal sealed unsafe class Filler<T>
    where T : unmanaged
{
    // Beyond any acceleration: a wider search would only slow down irregular patterns.
    private const int WidestStep = 32;

    private readonly Pattern pattern;
    private readonly KernelShapes shapes;
    private readonly Int3[] offsets;
    private readonly int axis;
    private readonly Cell[] cells;
    private readonly List<Run> runs = [];
    private readonly List<(int Tap, int Source)> sources = [];
    private readonly List<Gemm.Term> terms = [];

    // Along a line, the targets none of whose sources lie beyond the extent.
    private readonly (int Start, int Stop) interior;

    public Filler(Pattern pattern, KernelShapes shapes)
    {
        (this.pattern, this.shapes, offsets) = (pattern, shapes, shapes.Offsets);
        axis = LineAxis(pattern.Size);
        cells = new Cell[pattern.Size[axis]];
        Box reach = shapes.ReachOfAll;
        interior = (pattern.Extent.Start[axis] - reach.Start[axis], pattern.Extent.Stop[axis] - reach.Stop[axis] + 1);
    }

    public static int Lines(Pattern pattern) => (int)(pattern.Size.Volume / pattern.Size[LineAxis(pattern.Size)]);

    /// <summary>
    /// Writes one line, reading only acquired samples. If kept samples stay unchanged, and no acquired sample is
    /// replaced, the source may be the target.
    /// </summary>
    public void Fill(
        int line,
        CoilData<T> source,
        CoilData<T> target,
        Matrix<ComplexOf<T>> weights,
        bool keepsUnchanged
    )
    {
        foreach (Run run in RunsOf(line))
        {
            Matrix<ComplexOf<T>> rows = target.Rows(run.First, run.Count, run.Step);
            if (run.Cell.IsEmpty)
                rows.Clear();
            else if (!run.Cell.IsKept || !keepsUnchanged)
                Multiply(run, source, rows, weights, accumulate: false);
            else if (source.Data != target.Data)
                source.Rows(run.First, run.Count, run.Step).CopyTo(rows);
        }
    }

    /// <summary>Adds to one line what its kernels make, and leaves the other samples alone.</summary>
    public void Add(int line, CoilData<T> source, CoilData<T> target, Matrix<ComplexOf<T>> weights)
    {
        foreach (Run run in RunsOf(line))
        {
            if (run.Cell.Kernel >= 0)
                Multiply(run, source, target.Rows(run.First, run.Count, run.Step), weights, accumulate: true);
        }
    }

    /// <summary>
    /// Adds the adjoint of one line's filling to some coils of its sources. Threads that take other coils never write
    /// the same number.
    /// </summary>
    public void AddAdjoint(
        int line,
        CoilData<T> filled,
        CoilData<T> acquired,
        Matrix<ComplexOf<T>> adjointWeights,
        (int First, int Count) coils
    )
    {
        foreach (Run run in RunsOf(line))
        foreach ((int tap, int source) in SourcesOf(run))
        {
            Gemm.Fast.Add(
                acquired.Rows(source, run.Count, run.Step).ColumnRange(coils.First, coils.Count),
                filled.Rows(run.First, run.Count, run.Step),
                adjointWeights.Block(tap * filled.Coils, coils.First, filled.Coils, coils.Count)
            );
        }
    }

    private static int LineAxis(Int3 size) =>
        size.C > 1 ? 2
        : size.B > 1 ? 1
        : 0;

    private void Multiply(
        Run run,
        CoilData<T> source,
        Matrix<ComplexOf<T>> rows,
        Matrix<ComplexOf<T>> weights,
        bool accumulate
    )
    {
        long tapLength = source.Coils * weights.RowStride;
        terms.Clear();
        foreach ((int tap, int position) in SourcesOf(run))
            terms.Add(new Gemm.Term((long)position * source.Coils, tap * tapLength));
        Matrix<ComplexOf<T>> firstRows = source.Rows(0, run.Count, run.Step);
        Gemm.Fast.Sum(rows, firstRows, weights.RowRange(0, source.Coils), CollectionsMarshal.AsSpan(terms), accumulate);
    }

    /// <summary>The taps of a run whose sources exist, each with the position of its first target's source.</summary>
    private List<(int Tap, int Source)> SourcesOf(Run run)
    {
        sources.Clear();
        if (run.Cell.IsKept)
            sources.Add((offsets.Length, run.First));
        if (run.Cell.Kernel < 0)
            return sources;
        Int3 target = pattern.Size.PositionOf(run.First);
        for (int tap = shapes.FirstTap(run.Cell.Kernel), stop = shapes.FirstTap(run.Cell.Kernel + 1); tap < stop; tap++)
        {
            if (pattern.TryResolve(target + offsets[tap], out Int3 source))
                sources.Add((tap, pattern.Size.IndexOf(source)));
        }
        return sources;
    }

    private List<Run> RunsOf(int line)
    {
        int lineStart = line * cells.Length;
        pattern.ReadLine(pattern.Size.PositionOf(lineStart), axis, cells);
        Span<bool> isTaken = stackalloc bool[cells.Length];
        runs.Clear();
        for (int first = 0; first < cells.Length; first++)
        {
            if (isTaken[first])
                continue;
            Cell cell = cells[first];
            int stop =
                cell.Kernel < 0 ? cells.Length
                : first < interior.Start ? first
                : interior.Stop;
            int step = 1;
            while (step < WidestStep && first + step < stop && cells[first + step] != cell)
                step++;
            int count = 1;
            for (int next = first + step; next < stop && cells[next] == cell && !isTaken[next]; next += step, count++)
                isTaken[next] = true;
            runs.Add(new Run(cell, lineStart + first, count, step));
        }
        return runs;
    }

    private readonly record struct Run(Cell Cell, int First, int Count, int Step);
}
