function time_calls(kspace, noise_cov, kernel)
%TIME_CALLS Print the seconds of a whole map and of analyze.
analysis = @() grappanoise.analyze(kspace, 'noise_cov', noise_cov, 'kernel', kernel);
result = analysis();
fprintf('%g\n', least_seconds(@() whole_map(result)), least_seconds(analysis));
end

function map = whole_map(result)
plan = grappanoise.Plan(size(result.image), size(result.weights, 3));
plan.set_operator(result.operator);
plan.set_noise(result.noise_cov);
map = plan.maps(result.weights, 'outputs', {'g_factor'});
end
