using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace GrappaNoise;

/// <summary>Where a block of samples lies in a buffer of doubles: the step along each axis, and from a real to its imaginary part.</summary>
/// <param name="Steps">The steps along the three grid axes.</param>
/// <param name="Coil">The step from one coil to the next.</param>
/// <param name="Imaginary">Zero for a buffer of real numbers.</param>
internal readonly record struct Layout(Int3 Steps, int Coil, int Imaginary)
{
    /// <summary>Row-major with the coils last, with one or two doubles to a number.</summary>
    public static Layout Dense(Int3 size, int coils, int parts) =>
        new(new Int3(size.B * size.C * coils * parts, size.C * coils * parts, coils * parts), parts, parts - 1);
}

// Every transfer between an array and the engine's double precision. Arrays here have four axes: the grid's, then coils.
public sealed unsafe partial class NdArray
{
    private const int CacheLine = 64;

    private interface ITransfer
    {
        static abstract void Move(byte* element, double* buffer, nint imaginary);
    }

    internal Int3 GridSize => new(shape[0], shape[1], shape[2]);

    internal int Coils => shape[3];

    /// <summary>The grid axis along which neighbours lie closest in memory.</summary>
    internal int DensestAxis => Enumerable.Range(0, 3).MinBy(axis => shape[axis] > 1 ? Math.Abs(strides[axis]) : long.MaxValue);

    internal void Read(Box box, Span<Complex> samples) =>
        Read(box, MemoryMarshal.Cast<Complex, double>(samples), Layout.Dense(box.Size, Coils, 2));

    internal void Write(Box box, ReadOnlySpan<Complex> samples) =>
        Write(box, MemoryMarshal.Cast<Complex, double>(samples), Layout.Dense(box.Size, Coils, 2));

    internal void Read(Box box, Span<double> buffer, Layout layout)
    {
        switch (Type)
        {
            case ElementType.UInt8: Transfer<Load<byte>>(box, buffer, layout); break;
            case ElementType.Int32: Transfer<Load<int>>(box, buffer, layout); break;
            case ElementType.Int64: Transfer<Load<long>>(box, buffer, layout); break;
            case ElementType.Float32: Transfer<Load<float>>(box, buffer, layout); break;
            case ElementType.Float64: Transfer<Load<double>>(box, buffer, layout); break;
            case ElementType.Complex64: Transfer<LoadComplex<float>>(box, buffer, layout); break;
            default: Transfer<LoadComplex<double>>(box, buffer, layout); break;
        }
    }

    internal void Write(Box box, ReadOnlySpan<double> buffer, Layout layout)
    {
        switch (Type)
        {
            case ElementType.UInt8: Transfer<Store<byte>>(box, buffer, layout); break;
            case ElementType.Int32: Transfer<Store<int>>(box, buffer, layout); break;
            case ElementType.Int64: Transfer<Store<long>>(box, buffer, layout); break;
            case ElementType.Float32: Transfer<Store<float>>(box, buffer, layout); break;
            case ElementType.Float64: Transfer<Store<double>>(box, buffer, layout); break;
            case ElementType.Complex64: Transfer<StoreComplex<float>>(box, buffer, layout); break;
            default: Transfer<StoreComplex<double>>(box, buffer, layout); break;
        }
    }

    /// <summary>All elements in row-major order. For arrays of up to four axes that are small enough for the managed heap.</summary>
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

    private void Transfer<TTransfer>(Box box, ReadOnlySpan<double> buffer, Layout layout) where TTransfer : ITransfer
    {
        Int3 size = box.Size;
        if (size.Volume == 0 || Coils == 0)
            return;
        long last = ((size.A - 1L) * layout.Steps.A) + ((size.B - 1L) * layout.Steps.B) + ((size.C - 1L) * layout.Steps.C)
            + ((Coils - 1L) * layout.Coil) + layout.Imaginary;
        if (!GridSize.Contains(box.Start) || !GridSize.Contains(box.Stop - Int3.One) || last >= buffer.Length)
            throw new InvalidOperationException("A block lies outside its array.");

        // The loops follow the array's memory, whatever the buffer's layout.
        Loop a = new(size.A, strides[0], layout.Steps.A), b = new(size.B, strides[1], layout.Steps.B);
        Loop c = new(size.C, strides[2], layout.Steps.C), d = new(Coils, strides[3], layout.Coil);
        Order(ref a, ref b);
        Order(ref c, ref d);
        Order(ref a, ref c);
        Order(ref b, ref d);
        Order(ref b, ref c);
        fixed (byte* first = &Origin)
        fixed (double* target = buffer)
        {
            byte* start = first + (box.Start.A * strides[0]) + (box.Start.B * strides[1]) + (box.Start.C * strides[2]);
            for (int i = 0; i < a.Count; i++)
                for (int j = 0; j < b.Count; j++)
                    Plane<TTransfer>(start + (i * a.Bytes) + (j * b.Bytes), target + (i * a.Step) + (j * b.Step), c, d, layout.Imaginary, b.Bytes);
        }
        GC.KeepAlive(owner);
    }

    private static void Plane<TTransfer>(byte* element, double* buffer, Loop outer, Loop inner, nint imaginary, nint nextPlane)
        where TTransfer : ITransfer
    {
        // Short runs that lie far apart defeat the hardware's prefetcher.
        bool scattered = Sse.IsSupported && inner.Count * inner.Bytes < outer.Bytes && inner.Bytes <= 16 && inner.Count <= 32;
        for (int i = 0; i < outer.Count; i++, element += outer.Bytes, buffer += outer.Step)
        {
            if (scattered)
            {
                for (nint line = 0; line < (inner.Count * inner.Bytes) + CacheLine - 1; line += CacheLine)
                    Sse.Prefetch1(element + nextPlane + line);
            }
            byte* from = element;
            double* to = buffer;
            for (int j = inner.Count; j > 0; j--, from += inner.Bytes, to += inner.Step)
                TTransfer.Move(from, to, imaginary);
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

    private readonly struct Load<T> : ITransfer where T : unmanaged, INumberBase<T>
    {
        public static void Move(byte* element, double* buffer, nint imaginary)
        {
            buffer[imaginary] = 0;
            buffer[0] = double.CreateTruncating(*(T*)element);
        }
    }

    private readonly struct LoadComplex<T> : ITransfer where T : unmanaged, INumberBase<T>
    {
        public static void Move(byte* element, double* buffer, nint imaginary)
        {
            buffer[imaginary] = double.CreateTruncating(((T*)element)[1]);
            buffer[0] = double.CreateTruncating(*(T*)element);
        }
    }

    private readonly struct Store<T> : ITransfer where T : unmanaged, INumberBase<T>
    {
        public static void Move(byte* element, double* buffer, nint imaginary) => *(T*)element = T.CreateTruncating(buffer[0]);
    }

    private readonly struct StoreComplex<T> : ITransfer where T : unmanaged, INumberBase<T>
    {
        public static void Move(byte* element, double* buffer, nint imaginary)
        {
            *(T*)element = T.CreateTruncating(buffer[0]);
            ((T*)element)[1] = imaginary == 0 ? T.Zero : T.CreateTruncating(buffer[imaginary]);
        }
    }
}
