function noise = scan_noise(layout, chosen)
% The covariance that the options of analyze describe. Without one, each part estimates its own.
names = {'noise', 'noise_cov', 'repeats'};
given = names(cellfun(@(name) ~isempty(chosen.(name)), names));
scale = dwell_scale(chosen);
noise = struct('source', 'outer k-space', 'cov', [], 'pseudo_cov', []);
if numel(given) > 1
    error('grappanoise:argument', 'Give only one of %s.', strjoin(given, ' and '));
elseif ~isempty(chosen.pseudo_cov) && isempty(chosen.noise_cov)
    error('grappanoise:argument', 'pseudo_cov needs noise_cov.');
elseif scale ~= 1 && isempty(chosen.noise) && isempty(chosen.noise_cov)
    error('grappanoise:argument', 'Dwell times and noise_bandwidth need noise or noise_cov.');
elseif isempty(given)
    return
end
array = grappanoise.internal.numeric(chosen.(given{1}), given{1});
switch given{1}
    case 'repeats'
        noise.source = 'repeated scans';
        [noise.cov, noise.pseudo_cov] = grappanoise.estimate_noise(by_position(array, layout));
    case 'noise'
        noise.source = 'noise samples';
        noise.cov = scale * grappanoise.estimate_noise(by_sample(array, layout));
    otherwise
        if ~isequal(size(array), [layout.coils, layout.coils])
            refuse_coils('noise_cov', array, layout);
        end
        noise.source = 'given covariance';
        noise.cov = scale * array;
        noise.pseudo_cov = scale * grappanoise.internal.numeric(chosen.pseudo_cov, 'pseudo_cov');
end
end

function scale = dwell_scale(chosen)
if isempty(chosen.dwell_time) ~= isempty(chosen.noise_dwell_time)
    error('grappanoise:argument', 'Give both dwell_time and noise_dwell_time, or neither.');
end
values = {chosen.noise_bandwidth, chosen.dwell_time, chosen.noise_dwell_time};
if isempty(chosen.dwell_time)
    values(2:3) = {1};
end
if ~all(cellfun(@(value) isnumeric(value) && isscalar(value) && isreal(value) && value > 0 && value < Inf, values))
    error('grappanoise:argument', 'dwell_time, noise_dwell_time and noise_bandwidth must be positive.');
end
scale = double(values{3}) / double(values{2}) / double(values{1});
end

function refuse_coils(name, array, layout)
error('grappanoise:argument', '%s is %s, but kspace has %d coils along axis %d. If the coils are on another axis, pass coil_axis.', ...
    name, mat2str(size(array)), layout.coils, layout.coil_axis);
end

function samples = by_sample(noise, layout)
along = find(size(noise) == layout.coils);
like_kspace = layout.coil_axis;
if like_kspace == numel(layout.shape)
    like_kspace = ndims(noise);
end
if isempty(along)
    refuse_coils('noise', noise, layout);
elseif any(along == like_kspace)
    along = like_kspace;
elseif numel(along) > 1
    error('grappanoise:argument', 'noise is %s, so its coil axis is unclear. Give it as samples by coils.', mat2str(size(noise)));
end
samples = reshape(permute(noise, [setdiff(1:ndims(noise), along), along]), [], layout.coils);
% A sample that is zero in every coil is padding.
samples = samples(any(samples ~= 0, 2), :);
end

function scans = by_position(repeats, layout)
last = numel(layout.shape) + 1;
grappanoise.internal.require_size(repeats, 'repeats', [layout.shape, size(repeats, last)]);
scans = permute(repeats, [last, setdiff(1:last - 1, layout.coil_axis), layout.coil_axis]);
scans = reshape(scans, size(repeats, last), [], layout.coils);
scans = scans(:, all(any(scans ~= 0, 3), 1), :);
end
