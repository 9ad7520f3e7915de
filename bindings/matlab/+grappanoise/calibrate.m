function operator = calibrate(sampling, calib, varargin)
%CALIBRATE Fit GRAPPA kernels by regularised least squares.
%   OPERATOR = GRAPPANOISE.CALIBRATE(SAMPLING, CALIB, 'regularization', VALUE)
%   CALIB is the separate scan that grappanoise.find_sampling saw, or else the scan
%   itself. OPERATOR is a struct for Plan.set_operator.
chosen = grappanoise.internal.options(varargin, 'regularization', []);
grappanoise.internal.check_format(sampling, 'sampling');
shape = size(calib);
if numel(shape) ~= numel(sampling.shape) + 1 || any(cellfun(@(index) max([index, 0]), sampling.calibration) > shape(1:end - 1))
    error('grappanoise:argument', 'calib is %s, so it is not the scan in which find_sampling found the calibration block.', mat2str(shape));
end
counts = cellfun('size', sampling.offsets, 1);
weights = [];
if ~isempty(counts)
    weights = grappanoise.internal.call('calibrate', calib(sampling.calibration{:}, :), counts, ...
        vertcat(sampling.offsets{:}), {'c16', [sum(counts), shape(end), shape(end)]}, chosen.regularization);
end
operator = grappanoise.internal.pattern_struct('operator', sampling.shape, ...
    {sampling.acquired, sampling.kernel_index, sampling.extent, sampling.circular});
operator.kernels = struct('offsets', sampling.offsets, 'weights', grappanoise.internal.split_taps(weights, counts));
end
