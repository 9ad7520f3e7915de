function image = combine(coil_images, weights)
%COMBINE Combine coil images, whose coils are last.
%   IMAGE = GRAPPANOISE.COMBINE(COIL_IMAGES, WEIGHTS) sums conj(WEIGHTS) .* COIL_IMAGES.
%   IMAGE = GRAPPANOISE.COMBINE(COIL_IMAGES) is the root sum of squares.
shape = size(coil_images);
output = grappanoise.internal.complex_like(coil_images, shape(1:end - 1));
if nargin < 2 || isempty(weights)
    weights = [];
    output{1} = strrep(strrep(output{1}, 'c8', 'f4'), 'c16', 'f8');
end
image = grappanoise.internal.call('combine', coil_images, weights, output);
end
