namespace GrappaNoise.Reports;

/// <summary>A plane through maps.</summary>
/// <param name="Axes">The axes down and across it. A line has only the second.</param>
/// <param name="Index">Its place along each axis of the maps. That along its own axes means nothing.</param>
internal sealed record Cut(int[] Axes, int[] Index)
{
    // So many complex pixels stay in the cache between being read and being used.
    private const int PixelsPerBlock = 4096;

    // -1 is an axis of length 1.
    public int Down => Axes.Length > 1 ? Axes[0] : -1;

    public int Across => Axes.Length > 0 ? Axes[^1] : -1;

    /// <summary>The plane as a grid with one coil, which is what the transfers of an array take.</summary>
    public NdArray Of(NdArray map)
    {
        foreach (int axis in Enumerable.Range(0, Index.Length).Except(Axes))
            map = map.Slice(axis, Index[axis], 1);
        return map.Arrange(-1, Down, Across, -1);
    }

    /// <summary>Writes the magnitudes of the plane's pixels, row by row.</summary>
    public void ReadMagnitudes(NdArray map, Span<double> magnitudes) => Read(map, magnitudes, keepsSign: false);

    /// <summary>The same for their real parts.</summary>
    public void ReadRealParts(NdArray map, Span<double> parts) => Read(map, parts, keepsSign: true);

    private void Read(NdArray map, Span<double> pixels, bool keepsSign)
    {
        NdArray plane = Of(map);
        (int rows, int columns) = (plane.Shape[1], plane.Shape[2]);
        int rowsPerBlock = Math.Clamp(PixelsPerBlock / columns, 1, rows);
        using var block = new NativeBuffer<Complex>((long)rowsPerBlock * columns, zeroed: false);
        for (int first = 0; first < rows; first += rowsPerBlock)
        {
            int stop = Math.Min(first + rowsPerBlock, rows);
            Span<Complex> values = block.Slice(0, (stop - first) * columns);
            plane.Read(new Box(new Int3(0, first, 0), new Int3(1, stop, columns)), values);
            Span<double> target = pixels.Slice(first * columns, values.Length);
            for (int pixel = 0; pixel < values.Length; pixel++)
                target[pixel] = keepsSign ? values[pixel].Real : values[pixel].QuickMagnitude();
        }
    }

    /// <summary>Writes real pixels, given row by row, into the plane.</summary>
    public void Write(NdArray map, ReadOnlySpan<double> values)
    {
        NdArray plane = Of(map);
        using var buffer = new NativeBuffer<Complex>(values.Length, zeroed: false);
        Span<Complex> pixels = buffer.Span;
        for (int pixel = 0; pixel < pixels.Length; pixel++)
            pixels[pixel] = values[pixel];
        plane.Write(new Box(default, plane.GridSize), pixels);
    }
}
