(declare-codatatype Conat ((zero) (succ (pred Conat))) :subterm le)
(declare-const a Conat)
(declare-const b Conat)
(check-sat-assuming ((= a (succ a)) (= b (succ (succ b))) (distinct a b)))
;> unsat
(check-sat-assuming ((le a b) (le b a) (distinct a b)))
;> unsat
(check-sat-assuming ((not (le zero a))))
;> sat
(eval a)
;> ((_ knot 0) (succ (_ link 0)))
; A type with no choice has one value.
(declare-codatatype Tick ((tick (after Tick))))
(check-sat-assuming ((exists ((s Tick) (t Tick)) (distinct s t))))
;> unsat
; A cycle must pass through a co-datatype.
(declare-datatype List (par (E) ((nil) (cons (head E) (tail (List E))))))
(declare-codatatype Node ((node (children (List Node)))))
(declare-const n Node)
(declare-const l (List Node))
(check-sat-assuming ((= l (cons (node l) (as nil (List Node))))))
;> sat
(check-sat-assuming ((= l (cons n l))))
;> unsat
; A definition that follows an infinite value need not terminate.
(push)
(define-fun-rec depth ((c Conat)) Int (match c ((zero 0) ((succ d) (+ 1 (depth d))))))
(check-sat-assuming ((= a (succ a)) (= (depth a) 3)))
;> unsat
(pop)
(assert (= (dt.size a) 1))
;> (error "line 31 column 13: in 'dt.size': argument 1 must be a datatype of finite trees, not Conat")
(declare-codatatype Table ((table (rows (Array Int Table)))))
;> (error "line 33 column 21: in 'Table': a co-datatype may not contain itself through an array or a sequence")
