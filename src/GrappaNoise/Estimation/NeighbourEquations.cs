using System.Numerics.Tensors;

namespace GrappaNoise.Estimation;

/// <summary>
/// The rows [A | B] that predict a stencil's samples B from their neighbours A. The neighbours are reduced to their
/// strong components, as the others hold little but noise.
/// </summary>
internal sealed unsafe class NeighbourEquations
{
    private const int RowsAtOnce = 128;

    private readonly NdArray data;
    private readonly Stencil stencil;
    private readonly SampleRuns? runs;

    public NeighbourEquations(NdArray data, Stencil stencil)
    {
        (this.data, this.stencil) = (data, stencil);
        var first = new Complex[data.Coils];
        data.ReadCoils(stencil.Positions[0], first);
        double largest = Spans.LargestMagnitude(first.AsSpan().Reals());
        double most = data.Type.IsSingle() ? 1e36 : 1e150;
        Scale = largest > 1 / most && largest < most ? Math.ScaleB(1, -Math.ILogB(largest)) : 1;
        Coils = new OuterCoils(CoilProducts());
        runs = SampleRuns.Find(stencil, data.GridSize);
    }

    /// <summary>The factor of all rows, which keeps their products within the range of numbers.</summary>
    public double Scale { get; }

    public OuterCoils Coils { get; }

    public int Unknowns => stencil.Offsets.Length * Coils.Strong.Columns;

    private int Size => Unknowns + data.Coils;

    /// <summary>The upper triangle of [A | B]ᴴ [A | B], from products in the precision T.</summary>
    public static Matrix<Complex> Products<T>(Matrix<ComplexOf<T>> rows, Scratch owner)
        where T : unmanaged
    {
        Matrix<Complex> products = Zeros(rows.Columns, owner);
        NormalEquations.Add(products, rows);
        return products;
    }

    /// <summary>The same for the rows of the stencil's own positions.</summary>
    public Matrix<Complex> OuterProducts<T>(Matrix<ComplexOf<T>> rows, Scratch owner)
        where T : unmanaged
    {
        if (runs is null)
            return Products(rows, owner);
        Matrix<Complex> products = Zeros(rows.Columns, owner);
        runs.WriteProducts(products, rows, Coils.Strong.Columns);
        return products;
    }

    /// <summary>The row of each position.</summary>
    public Matrix<ComplexOf<T>> Rows<T>(Int3[] positions, Scratch owner)
        where T : unmanaged
    {
        int stride = Simd.Skewed(Size);
        Matrix<ComplexOf<T>> all = owner
            .Buffer<ComplexOf<T>>((long)positions.Length * stride, zeroed: false)
            .Matrix(0, positions.Length, Size, stride);
        using var memory = new Scratch();
        Int3[] offsets = runs?.Offsets ?? stencil.Offsets;
        var neighbours = new StrongNeighbours<T>(data, offsets, positions, Scale * Coils.Strong, memory);
        WorkerPool.Run(Chunks(positions), scratch =>
        {
            Matrix<ComplexOf<T>> room = scratch.Matrix<ComplexOf<T>>(RowsAtOnce, data.Coils, zeroed: false);
            return chunk =>
            {
                ReadOnlySpan<Int3> some = Chunk(positions, chunk);
                Matrix<ComplexOf<T>> rows = all.RowRange(chunk * RowsAtOnce, some.Length),
                    samples = room.RowRange(0, some.Length);
                neighbours.Write(some, rows, samples);
                Gather(data, some, default, samples);
                Samples<T>.Scale(samples.Elements, Scale);
                samples.CopyTo(rows.ColumnRange(Unknowns, data.Coils));
            };
        });
        return all;
    }

    public static Matrix<ComplexOf<T>> InPrecision<T>(CoilMatrix matrix, Scratch owner)
        where T : unmanaged
    {
        Matrix<ComplexOf<T>> converted = owner.Matrix<ComplexOf<T>>(matrix.Rows, matrix.Columns, zeroed: false);
        Precision<T>.Convert(matrix.Entries, converted.Elements);
        return converted;
    }

    /// <summary>A row of coils for each position, moved by an offset.</summary>
    public static void Gather<T>(NdArray data, ReadOnlySpan<Int3> positions, Int3 offset, Matrix<ComplexOf<T>> rows)
        where T : unmanaged
    {
        if (data.Type == Precision<T>.ComplexType && !data.IsManaged && data.Strides[3] == sizeof(ComplexOf<T>))
        {
            for (int row = 0; row < positions.Length; row++)
                new Span<ComplexOf<T>>(data.AddressOf(positions[row] + offset), rows.Columns).CopyTo(rows.Row(row));
            return;
        }
        if (data.Type == ElementType.Complex64 && !data.IsManaged && data.Strides[3] == sizeof(ComplexOf<float>))
        {
            for (int row = 0; row < positions.Length; row++)
                TensorPrimitives.ConvertChecked(
                    new ReadOnlySpan<float>(data.AddressOf(positions[row] + offset), 2 * rows.Columns),
                    rows.As<double>().Row(row)
                );
            return;
        }
        var coils = new Complex[data.Coils];
        for (int row = 0; row < positions.Length; row++)
        {
            data.ReadCoils(positions[row] + offset, coils);
            Precision<T>.Convert(coils, rows.Row(row));
        }
    }

    private static Matrix<Complex> Zeros(int size, Scratch owner) =>
        owner.Buffer<Complex>((long)size * Simd.Skewed(size)).Matrix(0, size, size, Simd.Skewed(size));

    private static int Chunks(Int3[] positions) => (positions.Length + RowsAtOnce - 1) / RowsAtOnce;

    private static ReadOnlySpan<Int3> Chunk(Int3[] positions, int number) =>
        positions.AsSpan((number * RowsAtOnce)..Math.Min((number + 1) * RowsAtOnce, positions.Length));

    private CoilMatrix CoilProducts()
    {
        using var scratch = new Scratch();
        int chunks = Chunks(stencil.Positions);
        Matrix<Complex> ofChunks = scratch.Matrix<Complex>(chunks * data.Coils, data.Coils);
        Matrix<Complex> Sums(int chunk) => ofChunks.RowRange(chunk * data.Coils, data.Coils);
        WorkerPool.Run(chunks, own =>
        {
            Matrix<Complex> room = own.Matrix<Complex>(RowsAtOnce, data.Coils, zeroed: false);
            return chunk =>
            {
                Matrix<Complex> rows = room.RowRange(0, Chunk(stencil.Positions, chunk).Length);
                Gather(data, Chunk(stencil.Positions, chunk), default, rows.As<ComplexOf<double>>());
                Spans.Scale(rows.Reals, Scale);
                Gemm.Fast.SetUpper(Sums(chunk), rows, rows, 1.0 / stencil.Positions.Length);
            };
        });
        Matrix<Complex> total = Sums(0);
        for (int chunk = 1; chunk < chunks; chunk++)
            Spans.Add(total, Sums(chunk));
        Arguments.RequireFinite(total.Elements, "kspace");
        return CoilMatrix.OfUpperTriangle(total, 1);
    }
}
