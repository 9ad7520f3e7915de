using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace GrappaNoise;

// Every transfer between an array and the engine's double precision. Arrays here have four axes: the grid's, then
// coils.
public sealed unsafe partial class NdArray
{
    internal Int3 GridSize => new(shape[0], shape[1], shape[2]);

    internal int Coils => shape[3];

    /// <summary>The grid axis along which neighbours lie closest in memory.</summary>
    internal int DensestAxis =>
        Enumerable.Range(0, 3).MinBy(axis => shape[axis] > 1 ? Math.Abs(strides[axis]) : long.MaxValue);

    internal void Read(Box box, Span<Complex> samples) =>
        Read(box, MemoryMarshal.Cast<Complex, double>(samples), Layout.Dense(box.Size, Coils, 2));

    internal void Write(Box box, ReadOnlySpan<Complex> samples) =>
        Write(box, MemoryMarshal.Cast<Complex, double>(samples), Layout.Dense(box.Size, Coils, 2));

    internal void Read(Box box, Span<double> buffer, Layout layout)
    {
        switch (Type)
        {
            case ElementType.UInt8:
                Transfer<Load<byte>>(box, buffer, layout);
                break;
            case ElementType.Int32:
                Transfer<Load<int>>(box, buffer, layout);
                break;
            case ElementType.Int64:
                Transfer<Load<long>>(box, buffer, layout);
                break;
            case ElementType.Float32:
                Transfer<Load<float>>(box, buffer, layout);
                break;
            case ElementType.Float64:
                Transfer<Load<double>>(box, buffer, layout);
                break;
            case ElementType.Complex64 when layout.Imaginary == 1:
                Transfer<LoadPair<float>>(box, buffer, layout);
                break;
            case ElementType.Complex128 when layout.Imaginary == 1:
                Transfer<LoadPair<double>>(box, buffer, layout);
                break;
            case ElementType.Complex64:
                Transfer<LoadComplex<float>, LoadFour<float>>(box, buffer, layout);
                break;
            default:
                Transfer<LoadComplex<double>, LoadFour<double>>(box, buffer, layout);
                break;
        }
    }

    internal void Write(Box box, ReadOnlySpan<double> buffer, Layout layout)
    {
        switch (Type)
        {
            case ElementType.UInt8:
                Transfer<Store<byte>>(box, buffer, layout);
                break;
            case ElementType.Int32:
                Transfer<Store<int>>(box, buffer, layout);
                break;
            case ElementType.Int64:
                Transfer<Store<long>>(box, buffer, layout);
                break;
            case ElementType.Float32:
                Transfer<Store<float>>(box, buffer, layout);
                break;
            case ElementType.Float64:
                Transfer<Store<double>>(box, buffer, layout);
                break;
            case ElementType.Complex64:
                Transfer<StoreComplex<float>, StoreFour<float>>(box, buffer, layout);
                break;
            default:
                Transfer<StoreComplex<double>, StoreFour<double>>(box, buffer, layout);
                break;
        }
    }

    /// <summary>
    /// All elements in row-major order. For arrays of up to four axes that are small enough for the managed heap.
    /// </summary>
    internal Complex[] ToComplex()
    {
        var values = new Complex[Length];
        NdArray padded = Arrange(0, 1, 2, 3);
        padded.Read(new Box(default, padded.GridSize), values);
        return values;
    }

    internal void CopyFrom(ReadOnlySpan<Complex> rowMajor)
    {
        NdArray padded = Arrange(0, 1, 2, 3);
        padded.Write(new Box(default, padded.GridSize), rowMajor);
    }

    /// <summary>Reads the coils of one position, without the set-up that a block needs.</summary>
    internal void ReadCoils(Int3 position, Span<Complex> values)
    {
        if (!Type.IsComplex() || !GridSize.Contains(position))
        {
            Read(Box.At(position, Int3.One), values);
            return;
        }
        fixed (byte* first = &Origin)
        {
            byte* element = first + OffsetOf(position);
            long step = strides[3];
            bool single = Type.IsSingle();
            foreach (ref Complex value in values[..Coils])
            {
                value = single ? new Complex(*(float*)element, ((float*)element)[1]) : *(Complex*)element;
                element += step;
            }
        }
    }

    /// <summary>The same in the precision T.</summary>
    internal void ReadCoils<T>(Int3 position, Span<ComplexOf<T>> values)
        where T : unmanaged
    {
        if (Type == Precision<T>.ComplexType && strides[3] == sizeof(ComplexOf<T>) && GridSize.Contains(position))
        {
            fixed (byte* first = &Origin)
                new Span<ComplexOf<T>>(first + OffsetOf(position), Coils).CopyTo(values);
            return;
        }
        Span<Complex> exact = stackalloc Complex[Coils];
        ReadCoils(position, exact);
        Precision<T>.Convert(exact, values);
    }

    /// <summary>Only a hint, as a managed array may move.</summary>
    internal byte* AddressOf(Int3 position) => (byte*)Unsafe.AsPointer(ref Origin) + OffsetOf(position);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long OffsetOf(Int3 position) =>
        (position.A * strides[0]) + (position.B * strides[1]) + (position.C * strides[2]);

    private void Transfer<TOne, TFour>(Box box, ReadOnlySpan<double> buffer, Layout layout)
        where TOne : IMove
        where TFour : IMove
    {
        int inFours = Avx.IsSupported && layout is { Steps.C: 1, Imaginary: > 0 } ? box.Size.C & ~3 : 0;
        if (inFours > 0)
            Transfer<TFour>(box with { Stop = box.Stop with { C = box.Start.C + inFours } }, buffer, layout, 4);
        if (inFours < box.Size.C)
            Transfer<TOne>(
                box with
                {
                    Start = box.Start with { C = box.Start.C + inFours },
                },
                buffer[inFours..],
                layout
            );
    }

    private void Transfer<TMove>(Box box, ReadOnlySpan<double> buffer, Layout layout, int atOnce = 1)
        where TMove : IMove
    {
        Int3 size = box.Size;
        if (size.Volume == 0 || Coils == 0)
            return;
        long last =
            ((size.A - 1L) * layout.Steps.A)
            + ((size.B - 1L) * layout.Steps.B)
            + ((size.C - 1L) * layout.Steps.C)
            + ((Coils - 1L) * layout.Coil)
            + layout.Imaginary;
        if (!GridSize.Contains(box.Start) || !GridSize.Contains(box.Stop - Int3.One) || last >= buffer.Length)
            throw new InvalidOperationException("A block lies outside its array.");

        // The loops follow the array's memory, whatever the buffer's layout.
        Loop a = new(size.A, strides[0], layout.Steps.A),
            b = new(size.B, strides[1], layout.Steps.B);
        Loop c = new(size.C / atOnce, strides[2] * atOnce, layout.Steps.C * atOnce),
            d = new(Coils, strides[3], layout.Coil);
        Order(ref a, ref b);
        Order(ref c, ref d);
        Order(ref a, ref c);
        Order(ref b, ref d);
        Order(ref b, ref c);
        fixed (byte* first = &Origin)
        fixed (double* target = buffer)
        {
            byte* start = first + OffsetOf(box.Start);
            for (int i = 0; i < a.Count; i++)
            for (int j = 0; j < b.Count; j++)
                Plane<TMove>(
                    start + (i * a.Bytes) + (j * b.Bytes),
                    target + (i * a.Step) + (j * b.Step),
                    c,
                    d,
                    layout.Imaginary,
                    (nint)strides[2]
                );
        }
        GC.KeepAlive(owner);
    }

    private static void Plane<TMove>(byte* element, double* buffer, Loop outer, Loop inner, nint imaginary, nint next)
        where TMove : IMove
    {
        for (int i = 0; i < outer.Count; i++, element += outer.Bytes, buffer += outer.Step)
        {
            byte* from = element;
            double* to = buffer;
            for (int j = inner.Count; j > 0; j--, from += inner.Bytes, to += inner.Step)
                TMove.Move(from, to, imaginary, next);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Order(ref Loop outer, ref Loop inner)
    {
        if (outer.Distance < inner.Distance)
            (outer, inner) = (inner, outer);
    }

    private readonly struct Loop(int count, long bytes, int step)
    {
        public int Count { get; } = count;
        public nint Bytes { get; } = (nint)bytes;
        public nint Step { get; } = step;
        public long Distance => Count == 1 ? long.MaxValue : Math.Abs(Bytes);
    }
}
