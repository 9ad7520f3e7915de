namespace GrappaNoise.Reconstruction;

/// <summary>What all pixels of Walsh's iteration share.</summary>
internal readonly unsafe struct WalshSetup<T>
    where T : unmanaged
{
    /// <summary>Loops take up to four coils at a time, and so go this far beyond the last.</summary>
    public const int Overhang = 3;

    public int Coils { get; init; }

    /// <summary>The window.</summary>
    public Int3 Width { get; init; }

    /// <summary>The length of a row. A line has two rows for each coil, and then one of the energies.</summary>
    public nint Lanes { get; init; }

    /// <summary>The lines from one plane of a block to the next.</summary>
    public int PlaneLines { get; init; }

    public ComplexOf<T>* Inverse { get; init; }

    public T* CoilScales { get; init; }

    public T* InverseScales { get; init; }

    /// <summary>The start of a pixel that has no answer from a neighbour.</summary>
    public T* FirstStart { get; init; }

    /// <summary>The square of the angle that may be left to an eigenvector.</summary>
    public T Tolerance { get; init; }

    /// <summary>The factor of each coil in the reference coil, whose phase the image gets.</summary>
    public ComplexOf<T>* Reference { get; init; }

    /// <summary>The coils outside this range have no part in it.</summary>
    public (int Start, int Stop) ReferenceCoils { get; init; }

    /// <summary>A window with less energy lies outside the object.</summary>
    public T FaintestTrace { get; init; }

    /// <summary>A largest eigenvalue with a smaller share of the trace may be that of noise.</summary>
    public T ShareOfSignal { get; init; }

    public nint LineLength => ((2 * Coils) + 1) * Lanes;

    /// <summary>The numbers that a <see cref="WalshIteration{TWide, T}"/> keeps for each pixel.</summary>
    public int StateLength => 2 * ((4 * Coils) + (3 * Overhang) + (Width.B * (Coils + 1)));
}
