function part = analyze_part(layout, chosen, noise, kspace, calib, mask, coil_maps)
% Composes the public steps for one scan with its coils last.
[sampling, operator] = operator_for(layout, chosen, kspace, calib, mask);
plan = grappanoise.Plan(layout.shape(layout.kspace_axes), layout.coils, 'padded_shape', chosen.padded_shape, ...
    'image_shape', chosen.image_shape, 'kspace_filter', chosen.kspace_filter);
plan.set_operator(operator);
if isa(chosen.reconstruction, 'struct')
    check_operator_fits(operator, kspace, mask);
end
if isempty(noise.cov) && isempty(mask)
    noise.cov = grappanoise.estimate_noise_from_kspace(kspace);
elseif isempty(noise.cov)
    acquired = kspace;
    acquired(~mask & true(size(kspace))) = 0;
    noise.cov = grappanoise.estimate_noise_from_kspace(acquired);
end
plan.set_noise(noise.cov, noise.pseudo_cov);

images = plan.coil_images(kspace);
[sigma_eff, l_eff] = deal([]);
switch chosen.combine
    case 'rss'
        weights = grappanoise.rss_weights(images);
        [sigma_eff, l_eff] = plan.chi_maps(images);
    case 'adaptive'
        weights = grappanoise.adaptive_weights(images, noise.cov);
    case 'sensitivities'
        weights = grappanoise.sensitivity_weights(coil_maps, noise.cov);
    otherwise
        weights = coil_maps;
end
maps = plan.maps(weights, 'outputs', {'noise_std', 'g_factor'}, 'method', chosen.method);
if strcmp(chosen.combine, 'rss')
    image = grappanoise.combine(images);
else
    image = grappanoise.combine(images, weights);
end
part = struct('image', image, 'noise_std', maps.noise_std, 'g_factor', maps.g_factor, 'sigma_eff', sigma_eff, ...
    'l_eff', l_eff, 'weights', weights, 'operator', operator, 'sampling', sampling, 'noise_cov', noise.cov);
part.plan = plan;
end

function [sampling, operator] = operator_for(layout, chosen, kspace, calib, mask)
sampling = [];
operator = chosen.reconstruction;
if isa(operator, 'function_handle')
    kept = setdiff(1:numel(layout.shape), layout.batch_axes);
    alone = grappanoise.internal.layout_of(reshape(kspace, layout.shape(kept)), find(kept == layout.coil_axis), []);
    with_users_axes = @(probe) grappanoise.internal.part_of(alone, ...
        operator(grappanoise.internal.join_parts(alone, {probe}, true)), 'The result of reconstruction', 1, true);
    operator = grappanoise.find_operator(with_users_axes, kspace, 'mask', mask);
elseif isempty(operator)
    sampling = grappanoise.find_sampling(kspace, 'calib', calib, 'kernel', chosen.kernel, 'mask', mask, ...
        'circular', chosen.circular);
    if isempty(calib)
        calib = kspace;
    end
    operator = grappanoise.calibrate(sampling, calib, 'regularization', chosen.regularization);
end
end

function check_operator_fits(operator, kspace, mask)
if isempty(mask)
    mask = any(kspace ~= 0, ndims(kspace));
end
extent = arrayfun(@(first, count) first:first + count - 1, operator.extent(:, 1), operator.extent(:, 2), 'UniformOutput', false);
read = false([operator.shape, 1]);
read(extent{:}) = true;
read = read & operator.acquired;
% A real scan can hold a few samples that happen to be zero.
if nnz(read & ~mask) > 0.002 * nnz(read)
    error('grappanoise:argument', 'kspace lacks samples that the operator in reconstruction reads: it has another pattern.');
end
end
