function image = combine_on_grid(grid, coil_images, weights)
% MATLAB drops the coil axis of a single coil, so a second one of zeros stands in.
if grid.coils == 1
    along = numel(grid.shape) + 1;
    coil_images = cat(along, coil_images, 0 * coil_images);
    weights = cat(along, weights, 0 * weights);
end
image = grappanoise.combine(coil_images, weights);
end
