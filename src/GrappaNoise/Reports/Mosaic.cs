namespace GrappaNoise.Reports;

/// <summary>A plane of the maps at its place in a mosaic.</summary>
/// <remarks>The three views of a volume have no number of a slice.</remarks>
internal sealed record Tile(Cut Cut, int? Slice, int Top, int Left, int Rows, int Columns);

/// <summary>Lays out planes of maps side by side: a montage of slices, or three orthogonal views of a volume.</summary>
internal sealed class Mosaic
{
    // A panel of a printed page has no more pixels than this, and drawing takes longer with each.
    private const double MostPixelsAcross = 1000;

    // A montage fills a panel best when it is this much wider than high.
    private const double WantedShape = 1.4;
    private const int PixelsBetweenViews = 2;

    private Mosaic(Tile[] tiles, double pixelAspect)
    {
        Tiles = tiles;
        PixelAspect = pixelAspect;
        Rows = tiles.Max(tile => tile.Top + tile.Rows);
        Columns = tiles.Max(tile => tile.Left + tile.Columns);
    }

    public Tile[] Tiles { get; }

    public int Rows { get; }

    public int Columns { get; }

    /// <summary>The height of its pixels over their width.</summary>
    public double PixelAspect { get; }

    /// <param name="slices">Those of the maps.</param>
    /// <param name="pixelSize">Along each of the image axes, in any unit. Pixels are square where it is unknown.</param>
    /// <param name="chosen">The slices to show. Without them, a volume gets its three views.</param>
    /// <param name="mostSlices">Of a larger batch, so many slices are shown, evenly spread.</param>
    public static Mosaic Of(Slices slices, double[] pixelSize, int[]? chosen, int mostSlices)
    {
        bool isKnown =
            pixelSize.Length == slices.ImageAxes.Length && pixelSize.All(size => size > 0 && double.IsFinite(size));
        double[] sizes = isKnown ? pixelSize : Array.ConvertAll(slices.ImageAxes, _ => 1.0);
        if (chosen is null && slices.ImageAxes.Length == 3)
            return ThreeViews(slices, sizes);
        int shown = Math.Min(slices.Count, mostSlices);
        chosen ??= [.. Enumerable.Range(0, shown).Select(place => (int)((place + 0.5) * slices.Count / shown))];
        return Montage(slices, chosen, sizes.Length > 1 ? sizes[0] / sizes[1] : null);
    }

    /// <summary>One plane alone.</summary>
    public static Mosaic OfPlane(Cut cut, ReadOnlySpan<int> shape, double pixelAspect) =>
        new([new Tile(cut, null, 0, 0, cut.Down < 0 ? 1 : shape[cut.Down], shape[cut.Across])], pixelAspect);

    /// <summary>Writes the magnitudes of a map row by row, and NaN between the tiles.</summary>
    public void Paint(NdArray map, Span<double> canvas)
    {
        canvas.Fill(double.NaN);
        foreach (Tile tile in Tiles)
        {
            Execution.Poll();
            NdArray plane = tile.Cut.Of(map);
            (int rows, int columns) = (plane.Shape[1], plane.Shape[2]);
            using var line = new NativeBuffer<Complex>(columns, zeroed: false);
            Span<Complex> source = line.Span;
            for (int row = 0; row < tile.Rows; row++)
            {
                plane.Read(Box.At(new Int3(0, Nearest(row, tile.Rows, rows), 0), new Int3(1, 1, columns)), source);
                Span<double> target = canvas.Slice(((tile.Top + row) * Columns) + tile.Left, tile.Columns);
                for (int column = 0; column < target.Length; column++)
                    target[column] = source[Nearest(column, target.Length, columns)].QuickMagnitude();
            }
        }
    }

    private static int Nearest(int place, int places, int pixels) => (int)((place + 0.5) * pixels / places);

    private static Mosaic Montage(Slices slices, int[] chosen, double? pixelAspect)
    {
        Cut first = slices[chosen[0]];
        int rows = first.Down < 0 ? 1 : slices.Shape[first.Down];
        int columns = first.Across < 0 ? 1 : slices.Shape[first.Across];
        // A line of pixels is drawn as a band.
        double aspect = pixelAspect ?? columns / 4.0;
        double tileShape = columns / (rows * aspect);
        int down = Math.Clamp((int)Math.Round(Math.Sqrt(chosen.Length * tileShape / WantedShape)), 1, chosen.Length);
        int across = (int)Math.Ceiling((double)chosen.Length / down);

        double longestSide = Math.Max((double)across * columns, (double)down * rows);
        double shrinking = chosen.Length == 1 ? 1 : Math.Max(longestSide / MostPixelsAcross, 1);
        int tileRows = (int)Math.Ceiling(rows / shrinking);
        int tileColumns = (int)Math.Ceiling(columns / shrinking);
        Tile TileOf(int slice, int place) =>
            new(slices[slice], slice, place / across * tileRows, place % across * tileColumns, tileRows, tileColumns);
        return new Mosaic([.. chosen.Select(TileOf)], aspect * rows / tileRows * tileColumns / columns);
    }

    // They meet at the centre of the middle scan, and are resampled to square pixels.
    private static Mosaic ThreeViews(Slices slices, double[] pixelSize)
    {
        int[] axes = slices.ImageAxes;
        int[] centre = Array.ConvertAll(slices.Shape.ToArray(), length => length / 2);
        double[] extents = [.. axes.Zip(pixelSize, (axis, size) => slices.Shape[axis] * size)];
        double unit = Math.Max(pixelSize.Min(), extents.Sum() / MostPixelsAcross);
        int[] lengths = Array.ConvertAll(extents, extent => Math.Max((int)Math.Round(extent / unit), 1));

        (int Down, int Across)[] views = [(0, 1), (0, 2), (1, 2)];
        int height = Math.Max(lengths[0], lengths[1]);
        var tiles = new List<Tile>();
        int left = 0;
        foreach ((int down, int across) in views)
        {
            var cut = new Cut([axes[down], axes[across]], centre);
            tiles.Add(new Tile(cut, null, (height - lengths[down]) / 2, left, lengths[down], lengths[across]));
            left += lengths[across] + PixelsBetweenViews;
        }
        return new Mosaic([.. tiles], pixelAspect: 1);
    }
}
