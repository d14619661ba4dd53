exports.buildKernels = async () => {};
