function show_progress(label, done, total)
% Call it after each item. The bar only grows, which every console can show.
width = 40;
if done == 1
    fprintf('%s [', label);
end
fprintf('%s', repmat('=', 1, floor(width * done / total) - floor(width * (done - 1) / total)));
if done == total
    fprintf('] %d/%d\n', done, total);
end
end
