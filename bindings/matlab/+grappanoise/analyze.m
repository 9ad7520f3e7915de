function result = analyze(kspace, varargin)
%ANALYZE Reconstruct an undersampled scan, and compute its noise, g and SNR maps.
%   RESULT = GRAPPANOISE.ANALYZE(KSPACE, NAME, VALUE, ...) returns a
%   grappanoise.Result. KSPACE is zero where nothing was acquired. Options:
%
%   calib             a separate calibration scan, with the axes of KSPACE
%   noise             noise samples, with one axis for the coils
%   noise_cov         E[n n'] of one k-space sample; without this, noise or
%                     repeats, it is estimated from the scan's outer k-space
%   kernel            sources along each undersampled axis, then each other one
%   coil_axis         the axis of the coils (default: the last)
%   combine           'adaptive' (default), 'rss', or weights
%   mask              true where a sample was acquired, if the zeros do not tell
%   sensitivities     coil maps to combine with, in place of combine
%   reconstruction    a handle of your own linear function that fills k-space,
%                     or the operator of an earlier result
%   regularization    Tikhonov's weight, as a fraction of a source's mean energy
%   circular          whether kernels wrap around the edge; one flag, or one an axis
%   pseudo_cov        E[n n.'], beside noise_cov
%   repeats           repeated scans: the axes of KSPACE, then the repetitions
%   dwell_time, noise_dwell_time, noise_bandwidth
%                     scale noise or noise_cov to the scan's bandwidth
%   kspace_filter     a cell with [] or gains for each k-space axis
%   padded_shape      k-space is zero-filled to this size before the FFT
%   image_shape       the central part of the image that is kept
%   method            'exact' (default), or Breuer's approximation 'image_space'
%   batch_axes        axes of slices, echoes or repetitions, each analysed alone
%   progress          whether a batch shows a bar (default true)
chosen = grappanoise.internal.options(varargin, 'calib', [], 'noise', [], 'noise_cov', [], 'kernel', [], ...
    'coil_axis', [], 'combine', 'adaptive', 'mask', [], 'sensitivities', [], 'reconstruction', [], ...
    'regularization', [], 'circular', false, 'pseudo_cov', [], 'repeats', [], 'dwell_time', [], ...
    'noise_dwell_time', [], 'noise_bandwidth', 1, 'kspace_filter', {}, 'padded_shape', [], 'image_shape', [], ...
    'method', 'exact', 'batch_axes', [], 'progress', true);
kspace = grappanoise.internal.numeric(kspace, 'kspace');
layout = grappanoise.internal.layout_of(kspace, chosen.coil_axis, chosen.batch_axes);
[chosen.combine, coil_maps] = choose_combination(chosen);
for name = {'calib', 'kernel', 'regularization'}
    if ~isempty(chosen.reconstruction) && ~isempty(chosen.(name{1}))
        error('grappanoise:argument', '%s has no effect beside reconstruction. Leave it out.', name{1});
    end
end
for name = {'circular', 'kspace_filter', 'padded_shape', 'image_shape'}
    if numel(chosen.(name{1})) == numel(layout.other_axes)
        chosen.(name{1}) = chosen.(name{1})(layout.shape(layout.other_axes) > 1);
    end
end
noise = grappanoise.internal.scan_noise(layout, chosen);
parts = cell(1, layout.parts);
for number = 1:layout.parts
    pick = @(array, name, has_coils) grappanoise.internal.part_of(layout, array, name, number, has_coils);
    parts{number} = grappanoise.internal.analyze_part(layout, chosen, noise, pick(kspace, 'kspace', true), ...
        pick(chosen.calib, 'calib', true), pick(chosen.mask, 'mask', false), pick(coil_maps, chosen.combine, true));
    if chosen.progress && layout.parts > 1
        grappanoise.internal.show_progress('Scans', number, layout.parts);
    end
end
result = grappanoise.Result(struct('kind', 'result', 'format', 1, 'layout', layout, 'parts', [parts{:}], ...
    'noise_source', noise.source, 'combination', chosen.combine, 'method', chosen.method));
end

function [combination, coil_maps] = choose_combination(chosen)
[combination, coil_maps] = deal(chosen.combine, chosen.sensitivities);
if ~isempty(coil_maps) && ~isequal(combination, 'adaptive')
    error('grappanoise:argument', 'Give only one of combine and sensitivities.');
elseif ~isempty(coil_maps)
    combination = 'sensitivities';
elseif ~ischar(combination)
    [combination, coil_maps] = deal('weights', grappanoise.internal.numeric(combination, 'combine'));
elseif ~any(strcmp(combination, {'adaptive', 'rss'}))
    error('grappanoise:argument', 'combine is ''%s''; expected ''adaptive'', ''rss'' or weights.', combination);
end
end
