function result = transform(grid, data, adjoint)
% The centred orthonormal FFT from filled k-space to coil images, or its adjoint.
period = grid.padded_shape;
places = @(shape) arrayfun(@(n, p) mod((0:n - 1) - floor(n / 2), p) + 1, shape, period, 'UniformOutput', false);
gains = 1;
for along = find(~cellfun('isempty', grid.kspace_filter))
    gains = gains .* reshape(double(grid.kspace_filter{along}), [ones(1, along - 1), grid.shape(along), 1]);
end
if adjoint
    [given, wanted] = deal(grid.image_shape, grid.shape);
    step = @(padded) fftn(padded);
    [before, after] = deal(1, gains / sqrt(prod(period)));
else
    [given, wanted] = deal(grid.shape, grid.image_shape);
    step = @(padded) ifftn(padded);
    [before, after] = deal(gains, sqrt(prod(period)));
end
[from, to] = deal(places(given), places(wanted));
whole = repmat({':'}, size(period));
padded = zeros([period, 1], class(data));
coils = cell(1, grid.coils);
for coil = 1:grid.coils
    padded(from{:}) = data(whole{:}, coil) .* before;
    transformed = step(padded);
    coils{coil} = transformed(to{:}) .* after;
end
result = cat(numel(period) + 1, coils{:});
end
