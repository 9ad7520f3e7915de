namespace GrappaNoise.Estimation;

/// <summary>
/// The strong components of the neighbours of some positions. In a small scan, each sample is the neighbour of many,
/// so its components are computed once and kept.
/// </summary>
internal sealed class StrongNeighbours<T>
    where T : unmanaged
{
    private const int PositionsAtOnce = 96;
    private const int MostPositionsPerNeighbour = 4;

    private readonly NdArray data;
    private readonly Int3[] offsets;
    private readonly Matrix<ComplexOf<T>> toStrong;

    // From the index of a position to those of its neighbours.
    private readonly int[] steps;

    // The components of each position that is a neighbour, in row-major order, and for every position its row there.
    private readonly Matrix<ComplexOf<T>> kept;
    private readonly NativeBuffer<int>? rowOfPosition;

    public StrongNeighbours(NdArray data, Int3[] offsets, Int3[] positions, CoilMatrix toStrong, Scratch owner)
    {
        (this.data, this.offsets, this.toStrong) = (data, offsets, NeighbourEquations.InPrecision<T>(toStrong, owner));
        steps = Array.ConvertAll(offsets, data.GridSize.IndexOf);
        if (data.GridSize.Volume > (long)MostPositionsPerNeighbour * positions.Length * offsets.Length)
            return;
        rowOfPosition = owner.Buffer<int>(data.GridSize.Volume);
        kept = Keep(positions, rowOfPosition.Span, owner);
    }

    /// <summary>Begins each position's row with its neighbours. The room has a row of coils for each.</summary>
    public unsafe void Write(ReadOnlySpan<Int3> positions, Matrix<ComplexOf<T>> rows, Matrix<ComplexOf<T>> room)
    {
        int strong = toStrong.Columns;
        if (rowOfPosition is null)
        {
            for (int tap = 0; tap < offsets.Length; tap++)
            {
                NeighbourEquations.Gather(data, positions, offsets[tap], room);
                Gemm.Fast.Set(rows.ColumnRange(tap * strong, strong), room, toStrong);
            }
            return;
        }
        Int3 size = data.GridSize;
        int bytes = strong * sizeof(ComplexOf<T>);
        for (int row = 0; row < positions.Length; row++)
        {
            int index = size.IndexOf(positions[row]);
            ComplexOf<T>* target = rows.RowRange(row, 1).Data;
            foreach (int step in steps)
            {
                ShortCopy.Row(kept.Data + ((long)rowOfPosition[index + step] * strong), target, bytes);
                target += strong;
            }
        }
    }

    private Matrix<ComplexOf<T>> Keep(Int3[] positions, Span<int> rows, Scratch owner)
    {
        using var memory = new Scratch();
        Int3 size = data.GridSize;
        foreach (Int3 position in positions)
        {
            int index = size.IndexOf(position);
            foreach (int step in steps)
                rows[index + step] = 1;
        }

        // Without a branch, which the processor could not predict.
        int count = 0;
        NativeBuffer<Int3> needed = memory.Buffer<Int3>(rows.Count(1) + 1, zeroed: false);
        Span<Int3> listed = needed.Span;
        for (int a = 0, index = 0; a < size.A; a++)
        for (int b = 0; b < size.B; b++)
        for (int c = 0; c < size.C; c++, index++)
        {
            listed[count] = new Int3(a, b, c);
            (rows[index], count) = (count, count + rows[index]);
        }

        Matrix<ComplexOf<T>> components = owner.Matrix<ComplexOf<T>>(count, toStrong.Columns, zeroed: false);
        WorkerPool.Run((count + PositionsAtOnce - 1) / PositionsAtOnce, scratch =>
        {
            Matrix<ComplexOf<T>> coils = scratch.Matrix<ComplexOf<T>>(PositionsAtOnce, data.Coils, zeroed: false);
            return item =>
            {
                int first = item * PositionsAtOnce,
                    length = Math.Min(PositionsAtOnce, count - first);
                NeighbourEquations.Gather(data, needed.Slice(first, length), default, coils);
                Gemm.Fast.Set(components.RowRange(first, length), coils.RowRange(0, length), toStrong);
            };
        });
        return components;
    }
}
