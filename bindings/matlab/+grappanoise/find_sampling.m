function sampling = find_sampling(kspace, varargin)
%FIND_SAMPLING Find the pattern and the calibration block of a scan.
%   SAMPLING = GRAPPANOISE.FIND_SAMPLING(KSPACE, NAME, VALUE, ...) takes the coils
%   last, and the options calib, kernel, mask and circular of grappanoise.analyze.
%   The struct holds the arguments of Plan.set_pattern, and
%
%   offsets       a cell with each kernel's source offsets
%   calibration   a cell of indices of the calibration block
%   spacing       the typical spacing along each axis
%   sources       the number of a kernel's sources along each axis
%   holes         the number of missing samples that no kernel reaches
chosen = grappanoise.internal.options(varargin, 'calib', [], 'kernel', [], 'mask', [], 'circular', false);
[found{1:10}] = grappanoise.internal.call('find_sampling', kspace, chosen.mask, chosen.calib, chosen.kernel, chosen.circular);
shape = size(kspace);
sampling = grappanoise.internal.pattern_struct('sampling', shape(1:end - 1), found);
sampling.offsets = grappanoise.internal.split_taps(found{6}, found{5});
block = double(found{7}).';
sampling.calibration = arrayfun(@(first, count) first:first + count - 1, block(1, :), block(2, :), 'UniformOutput', false);
sampling.spacing = double(found{8}).';
sampling.sources = double(found{9}).';
sampling.holes = double(found{10});
if sampling.holes > 0
    warning('grappanoise:holes', ['No kernel reaches %d missing samples inside the sampled region. ' ...
        'They stay zero and alias. Use a larger calibration block.'], sampling.holes);
end
end
