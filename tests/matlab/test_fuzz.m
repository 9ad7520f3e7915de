function test_fuzz()
% Valid calls with some arguments replaced: each must succeed, or raise one of our errors.
[kspace, noise_cov] = small_scan();
plan = grappanoise.internal.call('plan_create', 3, repmat([24; 17], 1, 3), [], [], []);
junk = {[], zeros(0, 3), zeros(2, 0, 2), 0, -1, 1.5, NaN, Inf, 2^31, 1e300, 1i, 'text', '', true, {}, {[]}, cell(1, 2), struct(), ...
    struct('n', {}), struct('n', 'x'), struct('pattern', '*x*'), sparse(3, 3), speye(3) * 1i, int8(1:3), uint64(7), single(1:4), ...
    @sin, ones(2, 2, 2, 2, 2, 2, 2, 2, 2), {'f8', [2^30, 2^30]}, {'c16', -1}, {'c16', []}, {'u1', 3}, {'f8', 1:9}, plan, kspace};
map = {'f8', [24, 17]};
calls = {
    {'plan_create', 3, repmat([24; 17], 1, 3), [], [], []}
    {'plan_set_kernels', plan, 1, [1, 0], ones(1, 3, 3)}
    {'plan_set_pattern', plan, true, 0, [], false}
    {'plan_set_noise', plan, noise_cov, []}
    {'plan_compute_maps', plan, 0, map, map, map, map, map, kspace}
    {'plan_compute_covariance', plan, [1, 1], {'c16', [1, 3, 3]}, []}
    {'plan_fill', plan, kspace, {'c8', [24, 17, 3]}}
    {'plan_propagate', plan, kspace, {'c16', 2}, [], []}
    {'find_sampling', kspace, [], [], [2, 3], false}
    {'adaptive_weights', kspace, noise_cov, {'c16', [24, 17, 3]}, 3}
    {'probe_step', plan, [], {'c16', [24, 17, 3]}}
    {'toolbox_call', 'covariances', {'x', noise_cov}}};
calls = cellfun(@(given) [{@grappanoise.internal.gateway, grappanoise.version()}, given], calls, 'UniformOutput', false);
folder = fullfile(fileparts(mfilename('fullpath')), '..', 'data', 'toolbox-vectors');
for file = dir(fullfile(folder, '*.mat')).'
    vector = load(fullfile(folder, file.name));
    if ~strcmp(vector.name, 'vec')
        calls{end + 1} = [{str2func(vector.name)}, vector.args(:).']; %#ok<AGROW>
    end
end

state = warning('off', 'all');
restore = onCleanup(@() warning(state));
refusals = 0;
for trial = 1:6000
    if mod(trial, 2)
        given = calls{randi(12)};
    else
        given = calls{randi(numel(calls))};
    end
    for replaced = randi([2, numel(given)], 1, randi([0, 2]))
        given{replaced} = junk{randi(numel(junk))};
    end
    try
        feval(given{1:end - (numel(given) > 6 && rand() < 0.02)});
    catch failure
        assert(strncmp(failure.identifier, 'grappanoise:', 12) && ~strcmp(failure.identifier, 'grappanoise:internal'), ...
            'trial %d, %s: %s', trial, func2str(given{1}), failure.message);
        refusals = refusals + 1;
    end
end
assert(refusals > 2000 && refusals < 5000);
end
