using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace GrappaNoise.Compute;

/// <summary>
/// A sum of complex products for each pixel in the lanes. Each takes three multiplications, as in
/// <see cref="GaussProduct{T}"/>.
/// </summary>
internal unsafe struct GaussSum<TWide, T>
    where TWide : unmanaged, IWide<TWide, T>
    where T : unmanaged
{
    private TWide ofReals,
        ofImaginaries,
        ofSums;

    /// <summary>Adds factor · value. The last argument is the sum of the value's two parts.</summary>
    [MethodImpl(AggressiveInlining)]
    public void AddProduct(ComplexOf<T>* factor, WideComplex<TWide, T> value, TWide sumOfParts)
    {
        TWide real = TWide.Broadcast(factor->Re),
            imaginary = TWide.Broadcast(factor->Im);
        TWide.Accumulate(ref ofReals, real, value.Re);
        TWide.Accumulate(ref ofImaginaries, imaginary, value.Im);
        TWide.Accumulate(ref ofSums, real + imaginary, sumOfParts);
    }

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(WideComplex<TWide, T>* target)
    {
        target->Re = ofReals - ofImaginaries;
        target->Im = ofSums - ofReals - ofImaginaries;
    }
}
