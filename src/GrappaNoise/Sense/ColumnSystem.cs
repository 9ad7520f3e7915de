namespace GrappaNoise.Sense;

/// <summary>
/// One thread's normal equations, of one column at a time: (G + λ I) x = r, where G = (Sᴴ Γ⁻¹ S) ∘ (Fᴴ M F). Only the
/// unknowns inside the object take part. Probes are further right-hand sides, from which the variances follow.
/// </summary>
internal sealed class ColumnSystem
{
    // The rows of G that are formed at a time, each from the diagonal on.
    private const int Strip = 24;

    // The last columns of a row round otherwise. Zeros follow r, so that x has the same bits with and without probes.
    private static int SideWidth => GaussProduct<double>.StripWidth;

    private readonly SenseModel model;
    private readonly Complex[] pointSpread;
    private readonly Matrix<Complex> transposedRoot,
        weights,
        rooted,
        whitened,
        room;
    private readonly NativeBuffer<int> inside;
    private readonly NativeBuffer<double> gains;
    private Matrix<Complex> system;

    public ColumnSystem(SenseModel model, CoilMatrix noiseRoot, Complex[] pointSpread, int mostProbes, Scratch owner)
    {
        (this.model, this.pointSpread, transposedRoot) = (model, pointSpread, noiseRoot.Transposed.In(owner));
        int length = model.Length;
        weights = owner.Matrix<Complex>(length, model.Grid.Coils);
        rooted = owner.Matrix<Complex>(length, model.Grid.Coils);
        whitened = owner.Matrix<Complex>(model.Grid.Coils, Simd.Skewed(length));
        room = owner.Matrix<Complex>(length, Simd.Skewed(length + SideWidth + mostProbes));
        (inside, gains) = (owner.Buffer<int>(length), owner.Buffer<double>(length));
    }

    /// <summary>The number of unknowns inside the object.</summary>
    public int Count { get; private set; }

    /// <summary>Their places in the column.</summary>
    public ReadOnlySpan<int> Inside => inside.Slice(0, Count);

    /// <summary>Their sᴴ Γ⁻¹ s: one over the variance that a full scan would give them.</summary>
    public ReadOnlySpan<double> Gains => gains.Slice(0, Count);

    /// <summary>The column r, which <see cref="Solve"/> turns into x.</summary>
    public Matrix<Complex> Side => system.ColumnRange(Count, 1);

    /// <summary>The columns P, which <see cref="Solve"/> turns into U⁻ᴴ P, where Uᴴ U = G + λ I.</summary>
    public Matrix<Complex> Probes => system.ColumnRange(Count + SideWidth, system.Columns - Count - SideWidth);

    /// <summary>Finds the object in a column, and its whitened sensitivities.</summary>
    public void Load(int column)
    {
        model.Weights.Read(model.Column(column, model.Weights), weights.Elements);
        Count = 0;
        for (int unknown = 0; unknown < weights.Rows; unknown++)
        {
            if (!Spans.AnyNonzero(weights.Row(unknown)))
                continue;
            weights.Row(unknown).CopyTo(weights.Row(Count));
            inside[Count++] = unknown;
        }
        if (Count > 0)
            Whiten();
        system = room.Block(0, 0, Count, Count + SideWidth);
        system.ColumnRange(Count, SideWidth).Clear();
    }

    /// <summary>Makes room for probes, which are zero.</summary>
    public void AddProbes(int count)
    {
        system = room.Block(0, 0, Count, Count + SideWidth + count);
        Probes.Clear();
    }

    public void Solve(bool probesAreIdentity = false)
    {
        if (Count == 0)
            return;
        WriteUpperTriangle(system.ColumnRange(0, Count), pointSpread);
        for (int row = 0; row < Count; row++)
            system[row, row] += model.Penalty;
        if (!Cholesky.Factor(system, probesAreIdentity))
            throw model.CannotUnfold();
        Cholesky.Substitute(system, Side);
    }

    /// <summary>After <see cref="Solve"/>, makes the probes (G + λ I)⁻¹ P.</summary>
    public void SolveProbes() => Cholesky.Substitute(system, Probes);

    /// <summary>Writes the sensitivities' products times a point spread, as G is.</summary>
    public void WriteUpperTriangle(Matrix<Complex> matrix, Complex[] spread)
    {
        for (int first = 0; first < Count; first += Strip)
        {
            Matrix<Complex> strip = matrix.Block(first, first, Math.Min(Strip, Count - first), Count - first);
            Gemm.Set(
                strip,
                whitened.ColumnRange(first, strip.Rows).Adjoint,
                whitened.ColumnRange(first, strip.Columns)
            );
        }
        ReadOnlySpan<int> places = Inside;
        for (int row = 0; row < Count; row++)
        {
            Span<Complex> entries = matrix.Row(row);
            for (int column = row; column < entries.Length; column++)
                entries[column] *= spread[places[column] - places[row]];
        }
    }

    // The products of G need the unknowns side by side, so the result is transposed.
    private void Whiten()
    {
        Gemm.Set(rooted.RowRange(0, Count), weights.RowRange(0, Count), transposedRoot);
        for (int unknown = 0; unknown < Count; unknown++)
        {
            Span<Complex> direction = rooted.Row(unknown);
            double gain = gains[unknown] = 1 / Spans.Energy(direction);
            for (int coil = 0; coil < direction.Length; coil++)
                whitened[coil, unknown] = gain * direction[coil];
        }
    }
}
