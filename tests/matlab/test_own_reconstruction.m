function test_own_reconstruction()
[kspace, noise_cov] = small_scan();
ours = grappanoise.analyze(kspace, 'noise_cov', noise_cov);
plan = ours.plan;

found = grappanoise.analyze(kspace, 'noise_cov', noise_cov, 'reconstruction', @(k) fill(plan, k));
assert_close(found.g_factor, ours.g_factor);

coils_first = @(k) permute(fill(plan, permute(k, [3, 4, 1, 2])), [3, 4, 1, 2]);
moved = grappanoise.analyze(permute(kspace, [3, 4, 1, 2]), 'noise_cov', noise_cov, 'coil_axis', 1, 'reconstruction', coils_first);
assert_close(squeeze(moved.g_factor), ours.g_factor);

reused = grappanoise.analyze(kspace, 'noise_cov', 4 * noise_cov, 'reconstruction', found.operator);
assert_close(reused.g_factor, ours.g_factor);

refused = @(reconstruction, scan) @() grappanoise.analyze(scan, 'reconstruction', reconstruction);
assert_refused(refused(@(k) k / max(abs(k(:))), kspace), 'argument', 'not linear.*pseudo_replicas');
assert_refused(refused(@(k) ifft(fft(k) .* ((1:24).' < 9)), kspace), 'argument', 'not local.*pseudo_replicas');
assert_refused(refused(@(k) k(1:5, :, :), kspace), 'argument', 'result of reconstruction');
assert_refused(refused(found.operator, circshift(kspace, 1)), 'argument', 'another pattern');
end
