; Whatever a callee writes to block p, cell i of block q stays positive. So the blocks differ.
(define-sort Block () (Array Int Int))
(declare-const memory (Array Int Block))
(declare-const p Int)
(declare-const q Int)
(declare-const i Int)
(push)
(assert (forall ((written Block)) (> (select (select (store memory p written) q) i) 0)))
(check-sat-assuming ((= p q)))
;> unsat
(check-sat)
;> sat
(pop)
; Two reads are independent exactly if their indices differ.
(assert (exists ((k Int)) (and (= k (+ i 1)) (forall ((a Block)) (<= (select a k) (select a p))))))
(check-sat)
;> sat
(eval (- p i))
;> 1
; An index may itself be a read.
(check-sat-assuming ((forall ((a Block)) (=> (= (select a q) q) (= (select a (select a q)) i))) (< q i)))
;> unsat
