(declare-datatypes ((Rose 1) (List 1))
  ((par (T) ((rose (label T) (children (List (Rose T))))))
   (par (T) ((nil) (cons (head T) (tail (List T)))))))
(declare-const r (Rose Int))
(check-sat-assuming ((= (children r) (cons r (as nil (List (Rose Int)))))))
;> unsat
; A misapplied selector may give anything, but always the same.
(check-sat-assuming ((= (head (children r)) r)))
;> sat
(get-value ((children r)))
;> (((children r) (as nil (List (Rose Int)))))
(define-fun first ((l (List Int))) Int (match l ((nil 0) ((cons x _) x))))
(define-fun is-empty ((l (List Int))) Bool (match l (((cons _ _) false) (_ true))))
(declare-const l (List Int))
(check-sat-assuming ((is-empty l) (> (first l) 0)))
;> unsat
(assert (match l ((nil true))))
;> (error "line 17 column 10: no case matches 'cons'")
(declare-datatype Flag ((down) (up (firmly Bool))))
(declare-fun rank (Flag) Int)
(declare-const flags (Array Int Flag))
(define-fun at ((i Int)) Int (rank (select flags i)))
(check-sat-assuming ((< (at 0) (at 1) (at 2))))
;> sat
(check-sat-assuming ((< (at 0) (at 1) (at 2) (at 3))))
;> unsat
