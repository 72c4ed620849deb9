<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="lace-conformance" tests="11" failures="4" errors="0">
    <testsuite name="lace-conformance" tests="11" disabled="2" errors="0" failures="4">
        <properties>
            <property name="executor" value="calc 2.0.0"/>
            <property name="suite" value="calc"/>
            <property name="spec" value="1.0.0"/>
            <property name="spec_reason" value="the lowest version in conforms_to &quot;&gt;=1.0.0&quot;"/>
            <property name="cases" value="the cases in calc"/>
            <property name="conformance" value="non-compliant"/>
        </properties>
        <testcase name="powers/cube:eval" classname="powers" time="0.020">
        </testcase>
        <testcase name="powers/square:eval" classname="powers" time="0.016">
        </testcase>
        <testcase name="sums/advice:eval" classname="sums" time="0.023">
            <skipped message="advisory: $.unit: expected &quot;kg&quot;, got nothing">  proves: The case sums/advice.
  breaks: sums.unit (spec §1) A sum keeps its unit. https://calc.test/spec#sums
  sum.calc:
  | {&quot;value&quot;: 4}
  $.unit: expected &quot;kg&quot;, got nothing
  diff (-expected +actual):
  | @@ -1,4 +1,3 @@
  |  {
  |    &quot;value&quot;: 4
  | -  &quot;unit&quot;: &quot;kg&quot;
  |  }
  repeat: lace-conformance -m calc.toml --cases calc --exact --filter sums/advice:eval</skipped>
        </testcase>
        <testcase name="sums/blocked:eval" classname="sums" time="0.000">
            <failure message="blocked by sums/wrong:eval"/>
        </testcase>
        <testcase name="sums/coming:eval" classname="sums" time="0.000">
            <skipped message="not part of spec 1.0.0"/>
        </testcase>
        <testcase name="sums/ended:eval" classname="sums" time="0.019">
        </testcase>
        <testcase name="sums/late:eval" classname="sums" time="0.019">
            <failure message="$.value: expected 6, got 0">  proves: The case sums/late.
  breaks: sums.add (spec §1) A sum adds its terms. https://calc.test/spec#sums
  sum.calc:
  | {&quot;value&quot;: 0, &quot;late&quot;: true}
  $.value: expected 6, got 0
  diff (-expected +actual):
  | @@ -1,4 +1,4 @@
  |  {
  | -  &quot;value&quot;: 6
  | +  &quot;value&quot;: 0
  |    &quot;late&quot;: true
  |  }
  on the first try: $.value: expected 6, got 0
  repeat: lace-conformance -m calc.toml --cases calc --exact --filter sums/late:eval</failure>
        </testcase>
        <testcase name="sums/right:eval" classname="sums" time="0.026">
        </testcase>
        <testcase name="sums/traced:eval" classname="sums" time="0.043">
        </testcase>
        <testcase name="sums/wrong:eval" classname="sums" time="0.020">
            <failure message="$.value: expected 1, got 2">  proves: The case sums/wrong.
  breaks: sums.add (spec §1) A sum adds its terms. https://calc.test/spec#sums
  sum.calc:
  | {&quot;value&quot;: 2, &quot;note&quot;: &quot;rounded up&quot;}
  $.value: expected 1, got 2
  diff (-expected +actual):
  | @@ -1,4 +1,4 @@
  |  {
  | -  &quot;value&quot;: 1
  | +  &quot;value&quot;: 2
  |    &quot;note&quot;: &quot;rounded up&quot;
  |  }
  the executor says: $.note: rounded up
  hint: Do not round.
  repeat: lace-conformance -m calc.toml --cases calc --exact --filter sums/wrong:eval</failure>
        </testcase>
        <testcase name="every-trial/no-trace" classname="every-trial" time="0.000">
            <failure message="$.trace: expected &quot;@absent&quot;, got []">  breaks: output.clean (spec §2) The output has no trace. https://calc.test/spec#output
  extent: broken in 1 trial, such as sums/traced:eval
  sum.calc:
  | {&quot;value&quot;: 5, &quot;trace&quot;: []}
  $.trace: expected &quot;@absent&quot;, got []
  repeat: lace-conformance -m calc.toml --cases calc --exact --filter sums/traced:eval</failure>
        </testcase>
    </testsuite>
</testsuites>
