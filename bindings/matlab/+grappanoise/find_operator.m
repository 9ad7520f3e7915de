function operator = find_operator(reconstruction, kspace, varargin)
%FIND_OPERATOR Find the kernels of a linear function that fills k-space.
%   OPERATOR = GRAPPANOISE.FIND_OPERATOR(RECONSTRUCTION, KSPACE, 'mask', MASK) calls
%   the function handle on arrays like KSPACE, whose coils are last. OPERATOR is a
%   struct for Plan.set_operator, or for the option reconstruction of analyze.
chosen = grappanoise.internal.options(varargin, 'mask', []);
if ~isa(reconstruction, 'function_handle')
    error('grappanoise:type', 'reconstruction must be a function handle, not this %s.', class(reconstruction));
end
probe = grappanoise.internal.call('probe_create', kspace, chosen.mask);
release = onCleanup(@() grappanoise.internal.call('probe_destroy', probe));
next = grappanoise.internal.complex_like(kspace);
[question, done] = grappanoise.internal.call('probe_step', probe, [], next);
while ~done
    answer = grappanoise.internal.numeric(reconstruction(question), 'The result of reconstruction');
    grappanoise.internal.require_size(answer, 'The result of reconstruction', size(kspace));
    [question, done] = grappanoise.internal.call('probe_step', probe, answer, next);
end
[found{1:7}] = grappanoise.internal.call('probe_result', probe);
shape = size(kspace);
operator = grappanoise.internal.pattern_struct('operator', shape(1:end - 1), found);
operator.kernels = struct('offsets', grappanoise.internal.split_taps(found{6}, found{5}), ...
    'weights', grappanoise.internal.split_taps(found{7}, found{5}));
end
