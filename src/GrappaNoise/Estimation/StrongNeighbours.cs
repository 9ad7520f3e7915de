namespace GrappaNoise.Estimation;

/// <summary>
/// The strong components of the neighbours of some positions. In a small scan, each sample is the neighbour of many,
/// so its components are computed once and kept.
/// </summary>
internal sealed unsafe class StrongNeighbours<T>
    where T : unmanaged
{
    private const int PositionsAtOnce = 512;
    private const int MostPositionsPerNeighbour = 4;

    private readonly NdArray data;
    private readonly Int3[] offsets;
    private readonly Matrix<ComplexOf<T>> toStrong;

    // From the index of a position to those of its neighbours.
    private readonly int[] steps;
    private readonly CoilData<T>? kept;

    public StrongNeighbours(NdArray data, Int3[] offsets, Int3[] positions, CoilMatrix toStrong, Scratch owner)
    {
        (this.data, this.offsets, this.toStrong) = (data, offsets, NeighbourEquations.InPrecision<T>(toStrong, owner));
        steps = Array.ConvertAll(offsets, data.GridSize.IndexOf);
        if (data.GridSize.Volume <= (long)MostPositionsPerNeighbour * positions.Length * offsets.Length)
            kept = Keep(positions, owner);
    }

    /// <summary>Begins each position's row with its neighbours. The room has a row of coils for each.</summary>
    public void Write(ReadOnlySpan<Int3> positions, Matrix<ComplexOf<T>> rows, Matrix<ComplexOf<T>> room)
    {
        int strong = toStrong.Columns;
        if (kept is not { } components)
        {
            for (int tap = 0; tap < offsets.Length; tap++)
            {
                NeighbourEquations.Gather(data, positions, offsets[tap], room);
                Gemm.Fast.Set(rows.ColumnRange(tap * strong, strong), room, toStrong);
            }
            return;
        }
        for (int row = 0; row < positions.Length; row++)
        {
            int index = components.Size.IndexOf(positions[row]);
            Span<ComplexOf<T>> target = rows.Row(row);

            // Neighbours on one line lie side by side.
            for (int tap = 0, count; tap < steps.Length; tap += count)
            {
                for (count = 1; tap + count < steps.Length && steps[tap + count] == steps[tap] + count; )
                    count++;
                components.Span(index + steps[tap], count).CopyTo(target[(tap * strong)..]);
            }
        }
    }

    private CoilData<T> Keep(Int3[] positions, Scratch owner)
    {
        Int3 size = data.GridSize;
        NativeBuffer<bool> isNeeded = owner.Buffer<bool>(size.Volume);
        Span<bool> flags = isNeeded.Span;
        foreach (Int3 position in positions)
        {
            int index = size.IndexOf(position);
            foreach (int step in steps)
                flags[index + step] = true;
        }

        var components = CoilData<T>.Allocate(size, toStrong.Columns, owner);
        WorkerPool.Run((flags.Length + PositionsAtOnce - 1) / PositionsAtOnce, scratch =>
        {
            Matrix<ComplexOf<T>> coils = scratch.Matrix<ComplexOf<T>>(PositionsAtOnce, data.Coils, zeroed: false),
                strong = scratch.Matrix<ComplexOf<T>>(PositionsAtOnce, toStrong.Columns, zeroed: false);
            var needed = new Int3[PositionsAtOnce];
            return item =>
            {
                int count = 0,
                    stop = (int)Math.Min((item + 1L) * PositionsAtOnce, size.Volume);
                for (int index = item * PositionsAtOnce; index < stop; index++)
                {
                    if (isNeeded[index])
                        needed[count++] = size.PositionOf(index);
                }
                NeighbourEquations.Gather(data, needed.AsSpan(0, count), default, coils);
                Gemm.Fast.Set(strong.RowRange(0, count), coils.RowRange(0, count), toStrong);
                for (int row = 0; row < count; row++)
                    strong.Row(row).CopyTo(components.Span(size.IndexOf(needed[row]), 1));
            };
        });
        return components;
    }
}
