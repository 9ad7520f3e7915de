using System.Collections.Concurrent;

namespace GrappaNoise.Reconstruction;

/// <summary>
/// Walsh's weights, in place of the coil images: those of least noise for each pixel's dominant eigenvector of Σ x xᴴ
/// over a window, cut at the image's border. The combined image has the scale of a root sum of squares, and the phase
/// of a reference coil.
/// </summary>
internal static class WalshWeights
{
    // A block with its margin fits the cache. It does not depend on the number of threads, and so no result does.
    private static readonly Int3 BlockInImage = new(1, 64, Simd.Tile),
        BlockInVolume = new(8, 32, 32);

    /// <summary>Turns coil images in the engine's layout into their weights.</summary>
    /// <param name="images">The coil images.</param>
    /// <param name="noise">Their noise covariance.</param>
    /// <param name="window">The window, and how closely its eigenvector is found.</param>
    /// <param name="image">Receives the combined image.</param>
    /// <param name="reference">The factor of each coil in the reference coil; by default, that is the strongest one.</param>
    public static void Replace(
        NdArray images,
        CoilMatrix noise,
        WalshWindow window,
        NdArray? image,
        Complex[]? reference = null
    )
    {
        WalshMetric metric = WalshMetric.Of(noise);
        if (images.Type.IsSingle() && metric.SuitsSinglePrecision)
            Replace<float>(images, metric, window, image, reference);
        else
            Replace<double>(images, metric, window, image, reference);
    }

    // Slab by slab: each is overwritten once its neighbour no longer needs it.
    private static void Replace<T>(
        NdArray images,
        WalshMetric metric,
        WalshWindow window,
        NdArray? image,
        Complex[]? reference
    )
        where T : unmanaged
    {
        using var scratch = new Scratch();
        var data = new CoilData<T>(CoilData<T>.Arranged(images, scratch));
        double[] energies = Energies.OfCoils(data);
        if (!energies.All(double.IsFinite))
            throw new InputException("The coil images contain NaN or Inf.");

        Int3 size = data.Size,
            block = Int3.Min(size.A > 1 ? BlockInVolume : BlockInImage, size);
        int axis = size.A > 1 ? 0 : 1;
        int blockPixels = block[axis] * window.Step[axis];
        int blocksInSlab = Math.Max((window.Reach[axis] + blockPixels - 1) / blockPixels, 1);
        int thickness = Math.Min(blocksInSlab * blockPixels, size[axis]);
        NdArray NewSlab() => scratch.RowMajor(Precision<T>.ComplexType, size.With(axis, thickness), data.Coils);
        NdArray[] buffers = [NewSlab(), NewSlab()];
        int Length(int slab) => Math.Min(thickness, size[axis] - (slab * thickness));
        NdArray Slab(NdArray array, int slab) => array.Slice(axis, slab * thickness, Length(slab));
        NdArray Weights(int slab) => buffers[slab % 2].Slice(axis, 0, Length(slab));

        var idle = new ConcurrentBag<WalshTracker<T>>();
        WalshTracker<T> NewTracker()
        {
            lock (scratch)
                return new WalshTracker<T>(data, block, window, metric, energies, reference, scratch);
        }

        void Track(int slab)
        {
            var box = Box.At(default(Int3).With(axis, slab * thickness), Weights(slab).GridSize);
            (Box Block, Int3 Offset)[] blocks = [.. BlocksOfLattices(box, block, window)];
            var output = new CoilData<T>(Weights(slab));
            WorkerPool.Run(blocks.Length, _ => item =>
                {
                    WalshTracker<T> tracker = idle.TryTake(out WalshTracker<T>? found) ? found : NewTracker();
                    tracker.Run(blocks[item].Block, blocks[item].Offset, output, box.Start);
                    idle.Add(tracker);
                });
        }

        // The image is not made in the tracker's lanes: a later reconstruction must round in the same way.
        void Finish(int slab)
        {
            if (image is not null)
                CoilCombination.Apply(Slab(images, slab), Weights(slab), Slab(image, slab));
            Weights(slab).CopyTo(Slab(images, slab));
        }

        int slabs = (size[axis] + thickness - 1) / thickness;
        Track(0);
        for (int slab = 1; slab < slabs; slab++)
        {
            Track(slab);
            Finish(slab - 1);
        }
        Finish(slabs - 1);
    }

    // A window that steps over pixels stays on one lattice of them, so each lattice is an image of its own.
    private static IEnumerable<(Box Block, Int3 Offset)> BlocksOfLattices(Box pixels, Int3 block, WalshWindow window) =>
        from offset in new Box(default, window.Step).Positions()
        let blocks = new Blocks(window.Indices(pixels, offset), block)
        from number in Enumerable.Range(0, blocks.Count)
        select (blocks[number], offset);
}
