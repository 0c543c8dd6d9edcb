//go:build amd64 && !purego

package kernel

import "golang.org/x/sys/cpu"

var avx2 = table{
	name: "avx2",
	dot:  dotAVX2, gap: gapAVX2, absMax: absMaxAVX2, scale: scaleAVX2, axpby: axpbyAVX2, lerp: lerpAVX2, mul: mulAVX2,
	absDot: absDotAVX2, axpyFlush: axpyFlushAVX2, rotate: rotateAVX2, clamp: clampAVX2, corner: cornerAVX2, skipBelow: skipBelowAVX2,
	dot4: dot4AVX2, axpy4: axpy4AVX2, tile: tileAVX2, quadratic: quadraticAVX2,
	power: powerAVX2, log: logAVX2, exp: expAVX2, logistic: logisticAVX2, huber: huberAVX2,
	cellGram: cellGramAVX2, cellStep: cellStepAVX2, cellFactors: cellFactorsAVX2, sparseDot: sparseDotAVX2, cellPanel: cellPanelAVX2,
	mixRows: mixRowsAVX2,
	dot32:   dot32AVX2, axpby32: axpby32AVX2, mul32: mul32AVX2, cellFactors32: cellFactors32AVX2,
}

var avx512 = table{
	name: "avx512",
	dot:  dotAVX512, gap: gapAVX512, absMax: absMaxAVX512, scale: scaleAVX512, axpby: axpbyAVX512, lerp: lerpAVX512, mul: mulAVX512,
	absDot: absDotAVX512, axpyFlush: axpyFlushAVX512, rotate: rotateAVX512, clamp: clampAVX512, corner: cornerAVX512, skipBelow: skipBelowAVX2,
	dot4: dot4AVX512, axpy4: axpy4AVX512, tile: tileAVX512, quadratic: quadraticAVX512,
	power: powerAVX512, log: logAVX512, exp: expAVX512, logistic: logisticAVX512, huber: huberAVX512,
	cellGram: cellGramAVX2, cellStep: cellStepAVX2, cellFactors: cellFactorsAVX512, sparseDot: sparseDotAVX2, cellPanel: cellPanelAVX512,
	mixRows: mixRowsAVX512,
	dot32:   dot32AVX512, axpby32: axpby32AVX512, mul32: mul32AVX512, cellFactors32: cellFactors32AVX512,
}

func accelerated() []table {
	x := cpu.X86
	switch {
	case !x.HasAVX2 || !x.HasFMA:
		return nil
	case !x.HasAVX512F || !x.HasAVX512DQ || !x.HasAVX512VL || !x.HasBMI2:
		return []table{avx2}
	}
	return []table{avx2, avx512}
}
