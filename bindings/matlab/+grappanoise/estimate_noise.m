function [noise_cov, pseudo_cov] = estimate_noise(noise)
%ESTIMATE_NOISE The covariance and pseudo-covariance of noise samples or repeated scans.
%   [NOISE_COV, PSEUDO_COV] = GRAPPANOISE.ESTIMATE_NOISE(NOISE) takes samples by coils,
%   or repetitions by positions by coils. The mean over the first axis is removed.
output = grappanoise.internal.per_coil_pair(noise);
[noise_cov, pseudo_cov] = grappanoise.internal.call('estimate_noise', noise, output, output);
end
