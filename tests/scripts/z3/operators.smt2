; Each of z3's further operators, by a law that fixes it or by its value.
(declare-const a (_ BitVec 5))
(declare-const b (_ BitVec 5))
(declare-const n Int)
(declare-const p Bool)
(declare-const q Bool)
(define-fun product () (_ BitVec 10) (bvmul ((_ sign_extend 5) a) ((_ sign_extend 5) b)))
(check-sat-assuming ((distinct (bvsmul_noovfl a b) (bvsle product (_ bv15 10)))))
;> unsat
(check-sat-assuming ((distinct (bvsmul_noudfl a b) (bvsge product (bvneg (_ bv16 10))))))
;> unsat
(check-sat-assuming ((= (bvumul_noovfl a b) (bvumulo a b))))
;> unsat
(check-sat-assuming ((= b (_ bv17 5)) (distinct (ext_rotate_left a b) ((_ rotate_left 2) a))))
;> unsat
(check-sat-assuming ((distinct (ext_rotate_right (ext_rotate_left a b) b) a)))
;> unsat
(check-sat-assuming ((distinct (bvsmod_i a b) (bvsmod a b))))
;> unsat
(check-sat-assuming ((distinct ((_ bit2bool 1) (mkbv p q false)) q)))
;> unsat
(check-sat-assuming ((not (distinct n))))
;> unsat
(check-sat-assuming ((= (+ p (* 2 q)) 2) (if p true (not q))))
;> unsat
(check-sat)
;> sat
(get-value ((rem 7 2) (rem (- 7) 2) (rem 7 (- 2)) (ext_rotate_left #b1 #b1) ((_ nat2bv 4) 19) bit1))
;> (((rem 7 2) 1) ((rem (- 7) 2) 1) ((rem 7 (- 2)) (- 1)) ((ext_rotate_left #b1 #b1) #b1) (((_ nat2bv 4) 19) #x3) (bit1 #b1))
; A literal truth value in a sum is surely a mistake.
(assert (= (+ n true) 1))
;> (error "line 31 column 13: in '+': argument 2 must be an Int or a Real, not Bool")
(declare-datatype Shape ((dot) (box (width Int) (height Int))))
(get-value (((_ update-field height) (box 1 2) 5) ((_ update-field height) dot 5)))
;> ((((_ update-field height) (box 1 2) 5) (box 1 5)) (((_ update-field height) dot 5) dot))
(get-value ((match (box 3 4) (case dot 0) (case (box w h) (* w h)))))
;> (((match (box 3 4) (case dot 0) (case (box w h) (* w h))) 12))
(assert (= ((_ update-field depth) dot 5) dot))
;> (error "line 38 column 29: the argument's sort has no such field")
; A script's own meaning wins.
(define-fun rem ((x Int) (y Int)) Int 42)
(declare-datatype Queue ((nil) (insert (head Bool) (tail Queue))))
(get-value ((rem 7 2) (head (insert true nil))))
;> (((rem 7 2) 42) ((head (insert true nil)) true))
