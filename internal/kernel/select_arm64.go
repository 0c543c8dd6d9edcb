//go:build arm64 && !purego

package kernel

var neon = table{
	name: "neon",
	dot:  dotNEON, gap: gapNEON, absMax: absMaxNEON, scale: scaleNEON, axpby: axpbyNEON, lerp: lerpNEON, mul: mulNEON,
	absDot: absDotNEON, axpyFlush: axpyFlushNEON, rotate: rotateNEON, clamp: clampNEON, corner: cornerNEON, skipBelow: skipBelowNEON,
	dot4: dot4NEON, axpy4: axpy4NEON, tile: tileNEON, quadratic: quadraticNEON,
	power: powerNEON, log: logNEON, exp: expNEON, logistic: logisticNEON, huber: huberNEON,
	cellGram: cellGramNEON, cellStep: cellStepNEON, cellFactors: cellFactorsNEON, sparseDot: sparseDotNEON, cellPanel: cellPanelNEON,
	mixRows: mixRowsNEON,
	dot32:   dot32NEON, axpby32: axpby32NEON, mul32: mul32NEON, cellFactors32: cellFactors32NEON,
}

// Every arm64 processor has NEON.
func accelerated() []table { return []table{neon} }
