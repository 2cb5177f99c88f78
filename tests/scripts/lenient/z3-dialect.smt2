; flags: --z3
(get-info :name)
;> (:name "Z3")
(echo "<<DONE>>")
;> <<DONE>>
(set-option :smt.mbqi false)
(set-option :AUTO_CONFIG false)
(set-option :unsat_core true)
(declare-const p Bool)
(reset-assertions)
(assert (! (not p) :named never))
(check-sat p)
;> unsat
(get-unsat-core)
;> (never p)
(assert (forall ((x Int)) (> x 0)))
(check-sat)
;> unknown
(get-info :reason-unknown)
;> (:reason-unknown "(incomplete quantifiers)")
(set-option :smtlib2_compliant true)
;> success
(echo "quoted")
;> "quoted"
