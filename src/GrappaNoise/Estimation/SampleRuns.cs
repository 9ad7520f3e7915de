namespace GrappaNoise.Estimation;

/// <summary>
/// In a small scan, a stencil's samples lie side by side in long runs. Along a run, a tap reads what the tap before it
/// reads one sample later. So two such <i>followers</i> have the same sum of products as the two taps before them, but
/// for the ends of the runs.
/// </summary>
internal sealed class SampleRuns
{
    // With shorter runs, their ends take as long as what they save.
    private const int LeastMeanLength = 10;
    private const int MostPositionsPerSample = 16;

    // For each follower, the tap before it.
    private readonly int[] before;

    // The numbers of the samples.
    private readonly int[] firsts,
        lasts;

    private SampleRuns(Int3[] offsets, int axis, Int3 step, int[] firsts, int[] lasts)
    {
        (this.firsts, this.lasts) = (firsts, lasts);
        bool Follows(Int3 offset) => offsets.Contains(offset - step);
        Int3[] followers = [.. offsets.Where(Follows).OrderBy(offset => offset[axis])];
        Offsets = [.. followers, .. offsets.Except(followers)];
        before = Array.ConvertAll(followers, offset => Offsets.IndexOf(offset - step));
    }

    /// <summary>The stencil's offsets, of which the followers come first.</summary>
    public Int3[] Offsets { get; }

    /// <summary>Those along the axis that has the fewest, or null if they are not worth it.</summary>
    public static SampleRuns? Find(Stencil stencil, Int3 size)
    {
        Int3[] positions = stencil.Positions;
        if (size.Volume > (long)MostPositionsPerSample * positions.Length)
            return null;
        var isSample = new bool[size.Volume];
        foreach (Int3 position in positions)
            isSample[size.IndexOf(position)] = true;

        // A neighbour of a sample lies inside the grid.
        int[] Ends(Int3 step)
        {
            List<int> ends = [];
            for (int number = 0; number < positions.Length; number++)
            {
                if (!isSample[size.IndexOf(positions[number] + step)])
                    ends.Add(number);
            }
            return [.. ends];
        }

        SampleRuns? best = null;
        for (int axis = 0; axis < 3; axis++)
        {
            int[] distances = [.. stencil.Offsets.Select(offset => offset[axis]).Where(distance => distance > 0)];
            if (distances.Length == 0)
                continue;
            Int3 step = default(Int3).With(axis, distances.Min());
            int[] lasts = Ends(step);
            if (lasts.Length < (best?.lasts.Length ?? positions.Length / LeastMeanLength))
                best = new SampleRuns(stencil.Offsets, axis, step, Ends(-step), lasts);
        }
        return best is { before.Length: > 0 } ? best : null;
    }

    /// <summary>
    /// Writes the upper triangle of [A | B]ᴴ [A | B] into a matrix of zeros. A tap has <paramref name="width"/> columns.
    /// </summary>
    public void WriteProducts<T>(Matrix<Complex> products, Matrix<ComplexOf<T>> rows, int width)
        where T : unmanaged
    {
        using var scratch = new Scratch();
        int columns = before.Length * width;
        Matrix<Complex> ofFollowers = products.Block(0, 0, columns, columns);

        // Whole strips take less time, even if they begin among the followers.
        int surplus = Math.Min(Int3.Wrap(columns - rows.Columns, NormalEquations.StripWidth), columns);
        NormalEquations.Add(products, rows, firstColumn: columns - surplus);
        ofFollowers.ColumnRange(columns - surplus, surplus).Clear();

        Matrix<ComplexOf<T>> ends = scratch.Matrix<ComplexOf<T>>(firsts.Length, columns, zeroed: false);
        for (int run = 0; run < firsts.Length; run++)
        for (int tap = 0; tap < before.Length; tap++)
            rows.Row(firsts[run]).Slice(before[tap] * width, width).CopyTo(ends.Row(run)[(tap * width)..]);
        NormalEquations.Add(ofFollowers, ends, scale: -1);
        for (int run = 0; run < lasts.Length; run++)
            rows.Row(lasts[run])[..columns].CopyTo(ends.Row(run));
        NormalEquations.Add(ofFollowers, ends);

        // A tap that comes before a follower is no follower, or an earlier one.
        for (int left = 0; left < before.Length; left++)
        for (int right = left; right < before.Length; right++)
        {
            Matrix<Complex> Block(int row, int column) => products.Block(row * width, column * width, width, width);
            if (before[left] <= before[right])
                Spans.Add(Block(left, right), Block(before[left], before[right]));
            else
                Spans.AddAdjoint(Block(left, right), Block(before[right], before[left]));
        }
    }
}
