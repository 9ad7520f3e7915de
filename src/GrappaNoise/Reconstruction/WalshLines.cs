namespace GrappaNoise.Reconstruction;

/// <summary>
/// The samples of a block and its margin, as Walsh's iteration reads them: scaled, and with a pixel in each lane. A line
/// has two rows for each coil, and then one of the energies. Lines are loaded when the window first reaches them.
/// </summary>
internal sealed unsafe class WalshLines<T>
    where T : unmanaged
{
    private readonly CoilData<T> images;
    private readonly WalshWindow window;
    private readonly T[] rowScales;
    private readonly NativeBuffer<T> lines;

    // The block with its margin, and the part of that within the image, as indices of the lattice at the offset.
    private Box reach,
        inside;
    private Int3 offset;
    private int loaded;

    // What is left to fetch of the next line.
    private byte* ahead;
    private int bytesAhead,
        portion;

    public WalshLines(CoilData<T> images, Int3 block, WalshWindow window, double[] coilScales, Scratch owner)
    {
        (this.images, this.window) = (images, window);
        rowScales = [.. Enumerable.Range(0, 2 * images.Coils).Select(row => Precision<T>.Of(coilScales[row / 2]))];
        Int3 withMargin = block + window.Width - Int3.One;
        bool isPassedOnce = block.A == 1 && block.C <= Simd.Tile;
        OfPlane = isPassedOnce ? window.Width.B : withMargin.B;
        Lanes = Simd.Padded(block.C) + Simd.Padded(window.Width.C);
        lines = owner.Buffer<T>((long)withMargin.A * OfPlane * LineLength);
    }

    /// <summary>The length of a row.</summary>
    public nint Lanes { get; }

    /// <summary>
    /// The lines that a plane holds. If the window passes over them only once, each new one takes the place of the
    /// oldest, so that they stay in the cache.
    /// </summary>
    public int OfPlane { get; }

    private nint LineLength => (rowScales.Length + 1) * Lanes;

    public T* Plane(int index) => lines.Data + (index * OfPlane * LineLength);

    public void Begin(Box block, Int3 latticeOffset)
    {
        Box lattice = window.Indices(new Box(default, images.Size), latticeOffset);
        reach = Box.At(block.Start - Int3.Of(axis => window.Width[axis] / 2), block.Size + window.Width - Int3.One);
        inside = new Box(Int3.Max(reach.Start, default), Int3.Min(reach.Stop, lattice.Stop));
        (offset, loaded) = (latticeOffset, 0);
    }

    /// <summary>Loads what the windows of one line of the block lack, in all planes.</summary>
    public void Reach<TWide>(int line)
        where TWide : unmanaged, IWide<TWide, T>
    {
        for (; loaded < line + window.Width.B; loaded++)
        for (int plane = 0; plane < reach.Size.A; plane++)
        {
            var first = new Int3(reach.Start.A + plane, reach.Start.B + loaded, inside.Start.C);
            Load<TWide>(first, Plane(plane) + (loaded % OfPlane * LineLength));
        }
    }

    /// <summary>Asks the cache for a further portion of the next line.</summary>
    public void FetchAhead()
    {
        int bytes = Math.Min(bytesAhead, portion);
        Prefetcher.FetchRun(ahead, bytes);
        ahead += bytes;
        bytesAhead -= bytes;
    }

    private void Load<TWide>(Int3 first, T* line)
        where TWide : unmanaged, IWide<TWide, T>
    {
        (nint lanes, int rows) = (Lanes, rowScales.Length);
        (int firstLane, int count) = (inside.Start.C - reach.Start.C, inside.Size.C);
        bool isInside = inside.Contains(first),
            fillsTiles = (reach.Size.C - window.Width.C + 1) % Simd.Tile == 0;
        if (!isInside || count < reach.Size.C || !fillsTiles)
            new Span<T>(line, (int)LineLength).Clear();
        if (!isInside)
            return;
        var pixels = (T*)images.At(window.Pixel(first, offset));
        Transposition.Turn(pixels, rows * window.Step.C, line + firstLane, lanes, count, rows);

        // One portion now, and two for each register of a tile. All at once would fill the processor's queue.
        int portions = 1 + (2 * Simd.Tile / TWide.Count);
        ahead = (byte*)(pixels + ((long)rows * images.Size.C * window.Step.B));
        (bytesAhead, portion) = (count * rows * sizeof(T), Simd.Padded(count * rows / portions) * sizeof(T));
        FetchAhead();
        for (T* column = line; column < line + firstLane + count; column += TWide.Count)
        {
            TWide energy = default;
            T* row = column;
            foreach (T scale in rowScales)
            {
                TWide x = TWide.Load(row) * TWide.Broadcast(scale);
                x.Store(row);
                TWide.Accumulate(ref energy, x, x);
                row += lanes;
            }
            energy.Store(row);
        }
    }
}
