; With `stress`, each check after the first tries to repair the last model.
(set-option :stress true)
(declare-sort Key 0)
(declare-const k Key)
(declare-const l Key)
(declare-const n Int)
(declare-const twin Int)
(declare-const memory (Array Int Int))
(declare-fun slot (Key) Int)
(assert (= twin (* 2 n)))
(assert (distinct k l))
(check-sat)
;> sat
(push)
(define-fun cell ((key Key)) Int (select (store memory n 7) (slot key)))
(assert (= (cell k) 3))
(assert (= n 4))
(check-sat)
;> sat
(get-value (twin (select memory (slot k)) (= (slot k) 4)))
;> ((twin 8) ((select memory (slot k)) 3) ((= (slot k) 4) false))
; Equal arguments must give equal results, and an integer cannot be a half.
(check-sat-assuming ((= (slot k) (slot l)) (= (cell l) 5)))
;> unsat
(pop)
(check-sat-assuming ((= twin 5)))
;> unsat
; The search takes in the scopes that it has not seen.
(push)
(assert (> n 10))
(check-sat)
;> sat
(push)
(assert (< twin 21))
(check-sat)
;> unsat
(pop 2)
(check-sat-assuming ((< twin 21)))
;> sat
