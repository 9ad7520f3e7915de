using System.Runtime.InteropServices;

namespace GrappaNoise.Model;

/// <summary>
/// Kernels with their weights, from source coils to target coils. One extra tap holds the mixing: the matrix that a
/// kept sample goes through, and so every sample of the fully sampled scan against which g is measured.
/// </summary>
internal sealed class KernelSet : IDisposable
{
    // Only an irregular pattern has more, and its taps all differ.
    private const int MostComparedTaps = 1 << 15;

    private readonly NativeBuffer<Complex> weights;

    /// <summary>Kernels that mix no coils, and whose weights are still zero.</summary>
    public KernelSet(KernelShapes shapes, int coils)
        : this(shapes, CoilMatrix.Identity(coils)) { }

    /// <summary>Kernels whose weights are still zero.</summary>
    public KernelSet(KernelShapes shapes, CoilMatrix mixing)
    {
        Shapes = shapes;
        (TargetCoils, SourceCoils) = (mixing.Rows, mixing.Columns);
        weights = new NativeBuffer<Complex>((shapes.Taps + 1L) * SourceCoils * TargetCoils);
        Mixing = mixing;
    }

    public KernelShapes Shapes { get; }

    public CoilMatrix Mixing
    {
        get => CoilMatrix.Of(Weights(KeptTap).Transposed);
        set
        {
            KeepsUnchanged = value.IsIdentity;
            value.Transposed.Entries.CopyTo(Weights(KeptTap).Elements);
        }
    }

    public bool KeepsUnchanged { get; private set; }

    public int SourceCoils { get; }

    public int TargetCoils { get; }

    public int KeptTap => Shapes.Taps;

    /// <summary>Reads taps by target coils by source coils: one array for all kernels, or one for each.</summary>
    public static KernelSet Read(KernelShapes shapes, CoilMatrix mixing, IReadOnlyList<NdArray> weights)
    {
        var kernels = new KernelSet(shapes, mixing);
        return kernels.DisposedOnFailure(() =>
        {
            if (weights is [NdArray all] && (shapes.Taps > 0 || all.Length > 0))
                kernels.ReadTaps(all, "weights", 0, shapes.Taps);
            for (int kernel = 0; weights.Count > 1 && kernel < shapes.Count; kernel++)
                kernels.ReadTaps(
                    weights[kernel],
                    $"weights of kernel {CallerIndex.Mark(kernel)}",
                    shapes.FirstTap(kernel),
                    shapes.TapCount(kernel)
                );
            return kernels;
        });
    }

    /// <summary>Checks that an array is taps by target coils by source coils, and views it in storage order.</summary>
    public static NdArray BySourceCoil(NdArray weights, int taps, int targetCoils, int sourceCoils, string name) =>
        weights
            .Shaped(name, "taps by target coils by source coils", taps, targetCoils, sourceCoils)
            .Arrange(-1, 0, 2, 1);

    /// <summary>The weights as taps by target coils by source coils. The view lives as long as the kernels.</summary>
    public unsafe NdArray View() =>
        NdArray
            .RowMajorAt((nint)weights.Data, ElementType.Complex128, Shapes.Taps, SourceCoils, TargetCoils)
            .Arrange(0, 2, 1);

    /// <summary>
    /// Wᵀ of consecutive taps, stacked: a row for each source coil and a column for each target coil.
    /// </summary>
    public Matrix<Complex> Weights(int tap, int taps = 1) =>
        weights.Matrix((long)tap * SourceCoils * TargetCoils, taps * SourceCoils, TargetCoils, TargetCoils);

    /// <summary>The weights of all taps and then of a kept sample. In single precision they are a copy.</summary>
    public Matrix<ComplexOf<T>> AllWeights<T>(Scratch owner)
        where T : unmanaged => owner.Narrowed<T>(Weights(0, KeptTap + 1));

    public Matrix<Complex> KernelWeights(int kernel) => Weights(Shapes.FirstTap(kernel), Shapes.TapCount(kernel));

    /// <summary>For each tap the first one with the same weights, or null if there are too many taps to compare.</summary>
    public int[]? FirstEqualTaps()
    {
        if (KeptTap > MostComparedTaps)
            return null;
        var firstWithKey = new Dictionary<(double, double, double), int>();
        var firstEqual = new int[KeptTap + 1];
        for (int tap = 0; tap <= KeptTap; tap++)
        {
            Span<double> own = Weights(tap).Reals;
            var key = (own[0], own[own.Length / 2], own[^1]);
            int first = firstWithKey.TryAdd(key, tap) ? tap : firstWithKey[key];
            bool isEqual = MemoryMarshal.AsBytes(own).SequenceEqual(MemoryMarshal.AsBytes(Weights(first).Reals));
            firstEqual[tap] = isEqual ? first : tap;
        }
        return firstEqual;
    }

    /// <summary>The same kernels with Wᴴ for each W.</summary>
    public KernelSet Adjoint()
    {
        var adjoint = new KernelSet(Shapes, Mixing.Adjoint);
        for (int tap = 0; tap < Shapes.Taps; tap++)
        {
            Matrix<Complex> from = Weights(tap),
                to = adjoint.Weights(tap);
            for (int source = 0; source < SourceCoils; source++)
            for (int target = 0; target < TargetCoils; target++)
                to[target, source] = Complex.Conjugate(from[source, target]);
        }
        return adjoint;
    }

    public void Dispose() => weights.Dispose();

    private void ReadTaps(NdArray array, string name, int firstTap, int taps)
    {
        const int TapsAtOnce = 256;
        NdArray view = BySourceCoil(array, taps, TargetCoils, SourceCoils, name);
        for (int tap = 0; tap < taps; tap += TapsAtOnce)
        {
            Execution.Poll();
            int count = Math.Min(TapsAtOnce, taps - tap);
            Span<Complex> values = Weights(firstTap + tap, count).Elements;
            view.Read(Box.At(new Int3(0, tap, 0), new Int3(1, count, SourceCoils)), values);
            Arguments.RequireFinite(values, name);
        }
    }
}
