package cli

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func TestExposureIsFittedSavedAndPredicted(t *testing.T) {
	path, model := Shared(t, "cases/01016fa/tables/exposure.csv"), temp(t, "m.json")
	fit, names := fw(t, "fit", path, "--loss", "poisson", "--exposure", "exposure", "--model", model, "--json").json(), CSV(t, path)[0]
	Near(t, names[0], coefficient(fit, names[0]), 0.5, 0.1)
	Near(t, "intercept", fit["intercept"].(float64), 0.3, 0.1)
	var counts [2]float64
	for k, row := range feed(t, fmt.Sprintf("%s,exposure\n0,1\n0,3\n", names[0]), "predict", model, "-").rows()[1:] {
		Must(fmt.Sscan(row[1], &counts[k]))
	}
	Near(t, "one unit", math.Log(counts[0]), fit["intercept"].(float64), 1e-12)
	Near(t, "three units", counts[1]/counts[0], 3, 1e-12)
	says(t, feed(t, names[0]+",other\n0,1\n", "predict", model, "-").stderr, `missing column "exposure"`)
	says(t, feed(t, names[0]+",exposure\n0,0\n", "predict", model, "-").stderr, "line 2", "above 0")
	Near(t, "resumed", fw(t, "fit", path, "--resume", model, "--json").json()["objective"].(float64), fit["objective"].(float64), 1e-6)
	damaged := strings.Replace(string(Must(os.ReadFile(model))), `"exposure": "exposure"`, `"x": 1`, 1)
	says(t, feed(t, "", "predict", TempFile(t, "m.json", damaged), path).stderr, "damaged")
}

func TestAGivenLambdaAndTheRadiusThatMatches(t *testing.T) {
	const houses = "../../../../examples/synthetic-houses.csv"
	args := []string{"fit", houses, "--json", "--penalty-factor", CSV(t, houses)[0][1] + "=3"}
	chosen := fw(t, append(args, "--one-se")...).json()
	given := fw(t, append(args, "--lambda", fmt.Sprint(chosen["lambda"]))...).json()
	Near(t, "radius", given["radius"].(float64), chosen["radius"].(float64), 1e-4)
	if path := chosen["path"].([]any); path[0].(map[string]any)["radius"] != 0.0 || len(path[1].(map[string]any)["coefficients"].(map[string]any)) == 0 {
		t.Errorf("the path is %v", path)
	}
}

func TestManyLevelsAreFeatures(t *testing.T) {
	const levels = 3000
	var text strings.Builder
	text.WriteString("x,code,y\n")
	rng, model := Seed(1), temp(t, "m.json")
	for i := range 6 * levels {
		x := rng.NormFloat64()
		fmt.Fprintf(&text, "%v,c%d,%v\n", 1e9+x, i%levels, x+float64(max(0, i%levels%10-8)*5)+rng.NormFloat64()/10)
	}
	path := TempFile(t, "a.csv", text.String())
	fit := fw(t, "fit", path, "--model", model, "--json").json()
	Near(t, "a level with an effect", coefficient(fit, "code=c19")-coefficient(fit, "code=c18"), 5, 0.3)
	Near(t, "the number", coefficient(fit, "x"), 1, 0.01)
	if rows := fw(t, "predict", model, path).rows(); fit["status"] != "converged" || len(rows) != 1+6*levels {
		t.Errorf("%v, with %d predictions", fit["status"], len(rows))
	}
}
