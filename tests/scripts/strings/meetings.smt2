; Strings beside quantifiers, recursion, datatypes, scopes and cores.
(set-option :produce-unsat-cores true)
(declare-datatype Entry ((entry (key String) (count Int))))
(declare-fun owner (String) Int)
(declare-const e Entry)
(declare-const s String)
(push 1)
(assert (forall ((name String)) (=> (str.prefixof "/tmp/" name) (= (owner name) 0))))
(check-sat-assuming ((= (key e) (str.++ "/tmp/" s)) (> (owner (key e)) 0)))
;> unsat
(pop 1)
(push 1)
(assert (! (str.in_re s (re.+ (re.range "a" "f"))) :named letters))
(assert (! (> (str.len s) 2) :named long))
(assert (! (>= (str.indexof s "z" 0) 0) :named found))
(check-sat)
;> unsat
(get-unsat-core)
;> (letters found)
(pop 1)
(check-sat-assuming ((= (str.indexof s "z" 0) 0) (< (str.len s) 2)))
;> sat
(eval s)
;> "z"
(define-fun-rec twice ((w String)) String
  (ite (= (str.len w) 0) "" (str.++ (str.at w 0) (str.at w 0) (twice (str.substr w 1 (- (str.len w) 1))))))
(check-sat-assuming ((= (twice s) "ookk")))
;> sat
(eval s)
;> "ok"
