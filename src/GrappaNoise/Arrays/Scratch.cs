namespace GrappaNoise.Arrays;

/// <summary>Buffers that are released together.</summary>
internal sealed class Scratch : IDisposable
{
    private readonly HashSet<IDisposable> owned = new(ReferenceEqualityComparer.Instance);

    public NativeBuffer<T> Buffer<T>(long length, bool zeroed = true)
        where T : unmanaged => Own(new NativeBuffer<T>(length, zeroed));

    public Matrix<T> Matrix<T>(int rows, int columns, bool zeroed = true)
        where T : unmanaged => Buffer<T>((long)rows * columns, zeroed).Matrix(rows, columns);

    public Matrix<T> Matrix<T>(int rows, int columns, ReadOnlySpan<T> rowMajor)
        where T : unmanaged
    {
        Matrix<T> matrix = Matrix<T>(rows, columns, zeroed: false);
        rowMajor.CopyTo(matrix.Elements);
        return matrix;
    }

    /// <summary>A matrix in the precision T. In single precision it is a copy.</summary>
    public Matrix<ComplexOf<T>> Narrowed<T>(Matrix<Complex> exact)
        where T : unmanaged
    {
        if (typeof(T) == typeof(double))
            return exact.As<ComplexOf<T>>();
        Matrix<ComplexOf<T>> narrowed = Matrix<ComplexOf<T>>(exact.Rows, exact.Columns, zeroed: false);
        for (int row = 0; row < exact.Rows; row++)
            Precision<T>.Convert(exact.Row(row), narrowed.Row(row));
        return narrowed;
    }

    /// <summary>A column-major array of zeros.</summary>
    public NdArray Array(ElementType type, params int[] shape) => Adopt(NdArray.Allocate(type, shape));

    /// <summary>A row-major array that is not initialised.</summary>
    public NdArray RowMajor(ElementType type, Int3 size, int coils) =>
        Adopt(NdArray.Uninitialised(type, [size.A, size.B, size.C, coils], columnMajor: false));

    /// <summary>A real map that is not initialised.</summary>
    public NdArray Map(int[] shape) => Adopt(NdArray.Uninitialised(ElementType.Float64, shape));

    /// <summary>A row-major array of zeros.</summary>
    public NdArray Zeros(ElementType type, Int3 size, int coils) =>
        Array(type, coils, size.C, size.B, size.A).Arrange(3, 2, 1, 0);

    /// <summary>Takes over an array from <see cref="NdArray.Allocate"/>.</summary>
    public NdArray Adopt(NdArray array)
    {
        if (array.Memory is { } memory)
            Own(memory);
        return array;
    }

    public bool Owns(NdArray array) => array.Memory is { } memory && owned.Contains(memory);

    /// <summary>Lets an array outlive the scratch.</summary>
    public NdArray Release(NdArray array)
    {
        Disown(array.Memory);
        return array;
    }

    public T Disown<T>(T resource)
        where T : class?, IDisposable?
    {
        if (resource is not null)
            owned.Remove(resource);
        return resource;
    }

    public T Own<T>(T resource)
        where T : IDisposable
    {
        owned.Add(resource);
        return resource;
    }

    public void MoveTo(Scratch other)
    {
        other.owned.UnionWith(owned);
        owned.Clear();
    }

    public void Dispose()
    {
        foreach (IDisposable resource in owned)
            resource.Dispose();
        owned.Clear();
    }
}

internal static class Disposal
{
    /// <summary>Finishes building a resource, and releases it if that fails.</summary>
    public static T DisposedOnFailure<T>(this IDisposable resource, Func<T> build)
    {
        try
        {
            return build();
        }
        catch
        {
            resource.Dispose();
            throw;
        }
    }
}
